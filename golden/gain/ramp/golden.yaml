# Written by `tapline update`.
tapline: 1
scenario: "ac3f2867c565b8bef46bd8c5b3eee93f"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 600
    hash: "f2a5a20c6c1c709612a319fc4b43399d"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 600, count: 1}
nodes:
  fade:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  one:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
