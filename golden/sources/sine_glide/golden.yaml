# Written by `tapline update`.
tapline: 1
scenario: "1c0bc363d07f0a9678657b286c746320"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 7200
    hash: "1597fc3b5f99021a38758ba8a1b6f792"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 3104, count: 1}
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
