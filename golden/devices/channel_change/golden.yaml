# Written by `tapline update`.
tapline: 1
scenario: "dc2f76a3e111bf2bbdd6e92c7b44361a"
taps:
  device:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "113ca3009e793fb33cfcafd735a6ee83"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 4}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 704, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "113ca3009e793fb33cfcafd735a6ee83"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 4}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 704, count: 1}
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
  - {at: 2400, kind: "channel_change", channels: 2}
