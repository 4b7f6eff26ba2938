# Written by `tapline update`.
tapline: 1
scenario: "7b40d45c0852f2208f50a770511fed99"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 44100
    channels: 2
    frames: 11907
    hash: "386d7f94b9065b580d46c6eb0fa3b132"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 185759637, frames: 3715, count: 1}
  pieces:
    sample_rate: 44100
    channels: 2
    frames: 11907
    hash: "386d7f94b9065b580d46c6eb0fa3b132"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 185759637, frames: 3715, count: 1}
nodes:
  after:
    latency_frames: 0
    presentation_latency_frames: 0
  before:
    latency_frames: 0
    presentation_latency_frames: 0
  deck:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  pieces:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "queue_call", node: "deck", call: "enqueue", result: 0}
  - {at: 0, kind: "queue_property", node: "deck", name: "is_running", value: true}
  - {at: 0, kind: "queue_call", node: "deck", call: "start", result: 0}
  - {at: 441, kind: "queue_call", node: "deck", call: "pause", result: 0}
  - {at: 882, kind: "queue_call", node: "deck", call: "drain", result: 0}
  - {at: 1323, kind: "queue_call", node: "deck", call: "start", result: 0}
  - {at: 11907, kind: "queue_buffer", node: "deck", buffer: 0, frames: 11025}
  - {at: 11907, kind: "queue_property", node: "deck", name: "is_running", value: false}
