# Written by `tapline update`.
tapline: 1
scenario: "9b8f0db3fb2771eb10a4194c12d751da"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 44100
    channels: 2
    frames: 55566
    hash: "eefcfa07498b4fe6e01c04ee8bc83ec4"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 13}
      - {sample_time: 53248, host_time_ns: 1207437642, frames: 2318, count: 1}
nodes:
  deck:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "queue_call", node: "deck", call: "enqueue", result: 0}
  - {at: 0, kind: "queue_call", node: "deck", call: "enqueue", result: 0}
  - {at: 0, kind: "queue_call", node: "deck", call: "enqueue", result: 0}
  - {at: 0, kind: "queue_property", node: "deck", name: "is_running", value: true}
  - {at: 0, kind: "queue_call", node: "deck", call: "start", result: 0}
  - {at: 441, kind: "queue_call", node: "deck", call: "pause", result: 0}
  - {at: 882, kind: "queue_call", node: "deck", call: "start", result: 0}
  - {at: 1323, kind: "queue_call", node: "deck", call: "drain", result: 0}
  - {at: 11366, kind: "queue_buffer", node: "deck", buffer: 0, frames: 11025}
  - {at: 22291, kind: "queue_buffer", node: "deck", buffer: 1, frames: 11025}
  - {at: 55566, kind: "queue_buffer", node: "deck", buffer: 2, frames: 11025}
  - {at: 55566, kind: "queue_property", node: "deck", name: "is_running", value: false}
