# Written by `tapline update`.
tapline: 1
scenario: "a97be5c6183f83847a623564ce886c12"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 22050
    channels: 1
    frames: 15435
    hash: "0f94ba727abeb686723af86d884346f8"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 3}
      - {sample_time: 12288, host_time_ns: 557278912, frames: 3147, count: 1}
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
