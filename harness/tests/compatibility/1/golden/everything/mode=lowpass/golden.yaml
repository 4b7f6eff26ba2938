# Written by `tapline update`.
tapline: 1
scenario: "65e8a97731a8c8fae26dd7ad61481244"
taps:
  dry:
    sample_rate: 8000
    channels: 1
    frames: 800
    hash: "f60329d08eb84ecbeef6c3fc664853fd"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 800, count: 1}
  wet:
    sample_rate: 8000
    channels: 2
    frames: 800
    hash: "8f73a5ee311ef2099cbde8f0b4b08824"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 256, count: 3}
      - {sample_time: 768, host_time_ns: 96000000, frames: 32, count: 1}
midi_taps:
  notes:
    sample_rate: 8000
    events:
      - {at: 240, cable: 0, bytes: "90 48 40"}
nodes:
  echo:
    latency_frames: 0
    presentation_latency_frames: 32
  filter:
    latency_frames: 0
    presentation_latency_frames: 32
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  keys:
    latency_frames: 0
    presentation_latency_frames: 32
  output:
    latency_frames: 0
    presentation_latency_frames: 32
  rate:
    latency_frames: 52.244897959183675
    presentation_latency_frames: 32
    priming: {leading_frames: 72, trailing_frames: 72, extra_frames_requested: 0}
  shift:
    latency_frames: 0
    presentation_latency_frames: 32
  tone:
    latency_frames: 0
    presentation_latency_frames: 84.24489795918367
log:
  - {at: 480, kind: "reset", node: "echo"}
