# Written by `tapline update`.
tapline: 1
scenario: "f9638e3f3543180574de7920fc240d23"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 960
    hash: "e7f6b16ef0b29d82c8bdc82e4afc1912"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
nodes:
  hiss:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  invert:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
