# Written by `tapline update`.
tapline: 1
scenario: "ffcc2f9342bde3a9a917feaa2f62424d"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2400
    hash: "daa5ddf57cf7316b7f788bd1578b8dff"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  damp:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  line:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  pluck:
    latency_frames: 0
    presentation_latency_frames: 0
  string:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
