# Written by `tapline update`.
tapline: 1
scenario: "fc74c3775c218003d0d775634e496af4"
taps:
  output:
    sample_rate: 44100
    channels: 1
    frames: 30870
    hash: "054f3efb1124028b1c689bf74130b771"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1102, count: 28}
      - {sample_time: 30856, host_time_ns: 699682540, frames: 14, count: 1}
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
