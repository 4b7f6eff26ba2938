# Written by `tapline update`.
tapline: 1
scenario: "116b5a7b1bbcf53167b24c9c9552b1c8"
taps:
  output:
    sample_rate: 48001
    channels: 1
    frames: 2880
    hash: "430e7926a0bbbf4d0667994fc7f7f56b"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2880, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  resample:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 96}
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
