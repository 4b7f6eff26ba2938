# Written by `tapline update`.
tapline: 1
scenario: "88cfbcc809a99b941cd4fc29cc7ac7c0"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  normalize:
    sample_rate: 22050
    channels: 1
    frames: 4410
    hash: "debd60b87567a6c79b4a1882e0208e38"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 185759637, frames: 314, count: 1}
  output:
    sample_rate: 22050
    channels: 1
    frames: 4410
    hash: "27433f5a18efc745eee0e56c9dc1b7d7"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 185759637, frames: 314, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  normalize:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  quantize:
    latency_frames: 0
    presentation_latency_frames: 0
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 4410, kind: "offline_complete", node: "normalize"}
