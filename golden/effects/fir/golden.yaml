# Written by `tapline update`.
tapline: 1
scenario: "beb193253a6e517a3907a76915d18b2e"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 5
    hash: "51959f6cfde4f789b76cc33f95381f8d"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 5, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 2
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  smooth:
    latency_frames: 2
    presentation_latency_frames: 0
log: []
