# Written by `tapline update`.
tapline: 1
scenario: "c4c4741cb836713d8f2ff103d73673ab"
taps:
  output:
    sample_rate: 8000
    channels: 1
    frames: 1600
    hash: "90ec48646acab18f05f31249b8b152d3"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1600, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  kept:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  removed:
    latency_frames: 0
    presentation_latency_frames: 0
  resample:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 1152, trailing_frames: 1152, extra_frames_requested: 1152}
log: []
