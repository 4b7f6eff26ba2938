# Written by `tapline update`.
tapline: 1
scenario: "6e130213005103237af36b8c83348958"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2000
    hash: "24a4703595c8cfba9abc74781c31c068"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1000, count: 1}
      - {sample_time: 1500, host_time_ns: 31250000, frames: 1000, count: 1}
nodes:
  echo:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  level:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "start_of_stream", node: "echo"}
  - {at: 1000, kind: "xrun", frames: 500}
  - {at: 1000, kind: "start_of_stream", node: "echo"}
