# Written by `tapline update`.
tapline: 1
scenario: "19c7581f0118360504d62dbb5696e697"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  capture:
    sample_rate: 48000
    channels: 1
    frames: 1024
    hash: "bd64f4eca90eb4ca4d06a8a965860b7e"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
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
log: []
