# Written by `tapline update`.
tapline: 1
scenario: "4d59fea0232b32d9c6d95876c6bf490b"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 22050
    channels: 1
    frames: 5410
    hash: "1540e708eb0493f6a5e514cf86e11fa6"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 185759637, frames: 1314, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
