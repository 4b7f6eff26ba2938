# Written by `tapline update`.
tapline: 1
scenario: "e774e2b577f5b678a5ea59d81f597fa7"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2000
    hash: "0dc9d9936201a73a0707b7783318efef"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2000, count: 1}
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
