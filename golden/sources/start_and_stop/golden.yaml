# Written by `tapline update`.
tapline: 1
scenario: "4a3bb718747672855e13600be6166c3f"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2400
    hash: "e1847463d2667a1d5542c37b99e9ee26"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 0
  first:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  second:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
