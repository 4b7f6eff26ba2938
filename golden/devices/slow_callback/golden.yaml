# Written by `tapline update`.
tapline: 1
scenario: "11ac815b981561275789071340674e54"
taps:
  capture:
    sample_rate: 48000
    channels: 1
    frames: 1024
    hash: "3ee8dc4f9e7ee49593d76fe148c689ba"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "capture_slow_callback", duration_ns: 8000000}
  - {at: 0, kind: "overrun", frames: 256}
  - {at: 256, kind: "capture_slow_callback", duration_ns: 8000000}
  - {at: 256, kind: "overrun", frames: 256}
  - {at: 512, kind: "capture_slow_callback", duration_ns: 8000000}
  - {at: 512, kind: "overrun", frames: 256}
  - {at: 768, kind: "capture_slow_callback", duration_ns: 8000000}
  - {at: 768, kind: "overrun", frames: 256}
