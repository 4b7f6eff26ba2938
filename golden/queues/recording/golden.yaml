# Written by `tapline update`.
tapline: 1
scenario: "67b6f2715d0900fa4e4e2ae4461dbac9"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "788d7d81223b38e865ab4b43d71cf55f"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 704, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tape:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 480, kind: "queue_property", node: "tape", name: "is_running", value: true}
  - {at: 480, kind: "queue_call", node: "tape", call: "start", result: 0}
  - {at: 1480, kind: "queue_buffer", node: "tape", buffer: 0, frames: 1000}
  - {at: 1920, kind: "queue_call", node: "tape", call: "pause", result: 0}
  - {at: 2400, kind: "queue_call", node: "tape", call: "start", result: 0}
  - {at: 2880, kind: "queue_call", node: "tape", call: "volume", result: -66677}
  - {at: 2960, kind: "queue_buffer", node: "tape", buffer: 1, frames: 1000}
  - {at: 3960, kind: "queue_buffer", node: "tape", buffer: 2, frames: 1000}
  - {at: 4800, kind: "queue_buffer", node: "tape", buffer: 0, frames: 840}
  - {at: 4800, kind: "queue_buffer", node: "tape", buffer: 1, frames: 0}
  - {at: 4800, kind: "queue_buffer", node: "tape", buffer: 2, frames: 0}
  - {at: 4800, kind: "queue_property", node: "tape", name: "is_running", value: false}
  - {at: 4800, kind: "offline_complete", node: "tape"}
