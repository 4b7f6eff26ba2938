# Written by `tapline update`.
tapline: 1
scenario: "35d98f1ab78a1d7ff93d4ea07da76696"
taps:
  input:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "2233a8f7ac90fd36203b9d5a8f91b023"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 704, count: 1}
nodes:
  input:
    latency_frames: 33
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 70
  tone:
    latency_frames: 0
    presentation_latency_frames: 70
log: []
