# Written by `tapline update`.
tapline: 1
scenario: "13afe5643b2608388fdb17ace9a05766"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 2400
    hash: "8b8fcf74974eddb86bf5d9572058217e"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  hiss:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
