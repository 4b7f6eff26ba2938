# Written by `tapline update`.
tapline: 1
scenario: "1c8514bfa4af88352fad7a57718a1d0b"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 44100
    channels: 2
    frames: 10025
    hash: "649113dd9538f0f3268d459ecca4f4cd"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 185759637, frames: 1833, count: 1}
  swapped:
    sample_rate: 44100
    channels: 2
    frames: 10025
    hash: "649113dd9538f0f3268d459ecca4f4cd"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 185759637, frames: 1833, count: 1}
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
  rest:
    latency_frames: 0
    presentation_latency_frames: 0
  swapped:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "queue_call", node: "deck", call: "enqueue", result: 0}
  - {at: 0, kind: "queue_call", node: "deck", call: "enqueue", result: 0}
  - {at: 0, kind: "queue_property", node: "deck", name: "is_running", value: true}
  - {at: 0, kind: "queue_call", node: "deck", call: "start", result: 0}
  - {at: 0, kind: "queue_buffer", node: "deck", buffer: 0, frames: 11025}
  - {at: 10025, kind: "queue_buffer", node: "deck", buffer: 1, frames: 11025}
