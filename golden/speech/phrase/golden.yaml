# Written by `tapline update`.
tapline: 1
scenario: "6c3bf627beffb8170e4b1b12e06dabbb"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  dry:
    sample_rate: 48000
    channels: 1
    frames: 93364
    hash: "82d667271b1a4bbaa8cbfa8bae006184"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 22}
      - {sample_time: 90112, host_time_ns: 1877333333, frames: 3252, count: 1}
  wet:
    sample_rate: 48000
    channels: 1
    frames: 93364
    hash: "ab4027512acda44c56a2a3114ef5fbed"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4800, count: 19}
      - {sample_time: 91200, host_time_ns: 1900000000, frames: 2164, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  lowpass:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  resample:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 96}
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
