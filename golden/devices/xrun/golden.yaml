# Written by `tapline update`.
tapline: 1
scenario: "9d2e9aa10eed53f6ef1a6d726a028e54"
taps:
  device:
    sample_rate: 48000
    channels: 1
    frames: 5100
    hash: "51c9c6b049e970210a29c7cfd2e99160"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 4}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 1004, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "113ca3009e793fb33cfcafd735a6ee83"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
      - {sample_time: 1024, host_time_ns: 21333333, frames: 476, count: 1}
      - {sample_time: 1800, host_time_ns: 37500000, frames: 1024, count: 3}
      - {sample_time: 4872, host_time_ns: 101500000, frames: 228, count: 1}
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
  - {at: 1500, kind: "xrun", frames: 300}
