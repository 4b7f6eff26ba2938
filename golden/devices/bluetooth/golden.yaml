# Written by `tapline update`.
tapline: 1
scenario: "fbc41acb7e8b53a4b5efbb5781676695"
taps:
  device:
    sample_rate: 16000
    channels: 1
    frames: 1600
    hash: "a51e333dae643d04f6a9234b31ab4139"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
      - {sample_time: 1024, host_time_ns: 64839477, frames: 576, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "113ca3009e793fb33cfcafd735a6ee83"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
      - {sample_time: 1024, host_time_ns: 21693242, frames: 1024, count: 1}
      - {sample_time: 2048, host_time_ns: 42120770, frames: 1024, count: 1}
      - {sample_time: 3072, host_time_ns: 64887743, frames: 1024, count: 1}
      - {sample_time: 4096, host_time_ns: 85554300, frames: 704, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 7200
  tone:
    latency_frames: 0
    presentation_latency_frames: 7200
log: []
