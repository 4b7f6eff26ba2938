# Written by `tapline update`.
tapline: 1
scenario: "2ae68ea9d22002344c9a5e666f07da9e"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 10000
    hash: "1c8eb49bb511913bec5b3dba9bd04d7c"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 170666667, frames: 1808, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
