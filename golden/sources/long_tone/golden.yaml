# Written by `tapline update`.
tapline: 1
scenario: "ac77cca84e28acb57bac4a90abad524f"
taps:
  output:
    sample_rate: 8000
    channels: 1
    frames: 480000
    hash: "ced854fb2264cf4e8b6edaae4cfa4e9e"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 8000, count: 60}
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
