# Written by `tapline update`.
tapline: 1
scenario: "52d174841bde2890a5eda92832b7695c"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 960
    hash: "115c2f11a9cdab4a33d2e9365bc411a7"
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
