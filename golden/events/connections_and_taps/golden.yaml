# Written by `tapline update`.
tapline: 1
scenario: "356ed2f658c924679ab1d89cfdd650f7"
taps:
  glimpse:
    sample_rate: 48000
    channels: 1
    frames: 200
    hash: "b4b94ef71e2669e908577bf12fa52ff8"
    store: audio
    buffers:
      - {sample_time: 150, host_time_ns: 3125000, frames: 64, count: 1}
      - {sample_time: 214, host_time_ns: 4458333, frames: 36, count: 1}
      - {sample_time: 900, host_time_ns: 18750000, frames: 64, count: 1}
      - {sample_time: 964, host_time_ns: 20083333, frames: 36, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 1000
    hash: "6f0cbfb0e4935a3eaad3cb01527d07ad"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1000, count: 1}
nodes:
  high:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  low:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 101, kind: "connect", from: "high", to: "output"}
  - {at: 150, kind: "add_tap", tap: "glimpse"}
  - {at: 203, kind: "disconnect", from: "low", to: "output"}
  - {at: 250, kind: "remove_tap", tap: "glimpse"}
  - {at: 307, kind: "connect", from: "low", to: "output"}
  - {at: 900, kind: "add_tap", tap: "glimpse"}
