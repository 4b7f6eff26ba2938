# Written by `tapline update`.
tapline: 1
scenario: "a2556a8c4ded32be8f1f56696610b5ef"
taps:
  high:
    sample_rate: 48000
    channels: 1
    frames: 600
    hash: "f790c3932ebae601b4464ea38df1753b"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 600, count: 1}
  low:
    sample_rate: 48000
    channels: 1
    frames: 600
    hash: "bd8c10e6f354272b06fa4dac42911f9e"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 600, count: 1}
  max:
    sample_rate: 48000
    channels: 1
    frames: 600
    hash: "e3e40601051de43e8b48c37a402f1032"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 600, count: 1}
  medium:
    sample_rate: 48000
    channels: 1
    frames: 600
    hash: "19d3ab311cfe732a35e54e0207b6c862"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 600, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 0
  high:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 96}
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  low:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 16, trailing_frames: 16, extra_frames_requested: 16}
  max:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 192, trailing_frames: 192, extra_frames_requested: 192}
  medium:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 48, trailing_frames: 48, extra_frames_requested: 48}
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
