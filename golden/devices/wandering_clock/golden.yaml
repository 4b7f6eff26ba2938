# Written by `tapline update`.
tapline: 1
scenario: "20dde2e07ef489dc1f1da20e11d11675"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "113ca3009e793fb33cfcafd735a6ee83"
    store: hash
    buffers:
      - {sample_time: -37, host_time_ns: 0, frames: 1024, count: 1}
      - {sample_time: 987, host_time_ns: 21456884, frames: 1024, count: 1}
      - {sample_time: 2011, host_time_ns: 42851516, frames: 1024, count: 1}
      - {sample_time: 3035, host_time_ns: 63839214, frames: 1024, count: 1}
      - {sample_time: 4059, host_time_ns: 85061661, frames: 704, count: 1}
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
log: []
