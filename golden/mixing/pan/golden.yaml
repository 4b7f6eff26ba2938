# Written by `tapline update`.
tapline: 1
scenario: "52d174841bde2890a5eda92832b7695c"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 960
    hash: "0931c9bd8d52cf4a3e1f467a6e45fe70"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  pan:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
