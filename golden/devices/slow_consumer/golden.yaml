# Written by `tapline update`.
tapline: 1
scenario: "4f33605693f700388457a943f8bbdb39"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  capture:
    sample_rate: 48000
    channels: 1
    frames: 4096
    hash: "d59460da32c1703112d900b1c2bb1bec"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 2}
      - {sample_time: 2560, host_time_ns: 53333333, frames: 1024, count: 2}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 2560, kind: "capture_overrun", frames: 512}
