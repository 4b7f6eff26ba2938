# Written by `tapline update`.
tapline: 1
scenario: "7fd9d7b56a0f8adb4d339f7faed4e902"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 1500
    hash: "33c29f8c04976747b121878988bbf9c7"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1500, count: 1}
nodes:
  echo:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  limiter:
    latency_frames: 48
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 48
log:
  - {at: 301, kind: "bypass", node: "limiter", bypassed: true}
  - {at: 702, kind: "bypass", node: "limiter", bypassed: false}
  - {at: 1003, kind: "reset", node: "echo"}
  - {at: 1200, kind: "set", node: "tone", parameter: "amplitude", value: 0.1, ramp: 50}
