# Written by `tapline update`.
tapline: 1
scenario: "4431491945d2801b4575ffd94928232f"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 8000
    channels: 1
    frames: 15561
    hash: "72031ec29a3eabdf13052b0399bbc694"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 3}
      - {sample_time: 12288, host_time_ns: 1536000000, frames: 3273, count: 1}
nodes:
  highpass:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  presence:
    latency_frames: 0
    presentation_latency_frames: 0
  resample:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 136, trailing_frames: 136, extra_frames_requested: 136}
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
