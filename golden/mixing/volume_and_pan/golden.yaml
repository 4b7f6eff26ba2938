# Written by `tapline update`.
tapline: 1
scenario: "9fe4adc66494a64d672f0dba84b991e2"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 2880
    hash: "cd067f2f5a28ae9e99d1726e4c9927e2"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2880, count: 1}
nodes:
  high:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  low:
    latency_frames: 0
    presentation_latency_frames: 0
  mix:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
