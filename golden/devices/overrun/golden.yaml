# Written by `tapline update`.
tapline: 1
scenario: "90c969f777ebe3d22b6644b8ab09e7c5"
taps:
  device:
    sample_rate: 48000
    channels: 1
    frames: 5056
    hash: "f6b283805fb06d58be9ace08343e8f0a"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 4}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 960, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "113ca3009e793fb33cfcafd735a6ee83"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
      - {sample_time: 1024, host_time_ns: 21333333, frames: 256, count: 1}
      - {sample_time: 1536, host_time_ns: 32000000, frames: 1024, count: 3}
      - {sample_time: 4608, host_time_ns: 96000000, frames: 448, count: 1}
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
  - {at: 1024, kind: "overrun", frames: 512}
