# Written by `tapline update`.
tapline: 1
scenario: "618eaea0e27f02e08c256c3f6d2186c5"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "035988e957dd67dd60aa6984fbb19b07"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 704, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  sweep:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
