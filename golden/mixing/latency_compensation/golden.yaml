# Written by `tapline update`.
tapline: 1
scenario: "f1e7d63c72e3e57847b5208668526af3"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 800
    hash: "9a7ffa4be2f4c587f7aaaa4fbc4b88cb"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 800, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 432
  down:
    latency_frames: 96
    presentation_latency_frames: 240
    priming: {leading_frames: 192, trailing_frames: 192, extra_frames_requested: 0}
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  limiter:
    latency_frames: 24
    presentation_latency_frames: 192
  mix:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  up:
    latency_frames: 192
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 0}
log:
  - {at: 0, kind: "compensation", node: "mix", from: "click", frames: 432}
