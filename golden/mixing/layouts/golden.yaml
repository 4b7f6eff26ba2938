# Written by `tapline update`.
tapline: 1
scenario: "25248659b4a8a5ff15d9e3c129e90bb1"
taps:
  output:
    sample_rate: 48000
    channels: 6
    frames: 200
    hash: "d6bbc35e33964fb65df51426faa444c7"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 200, count: 1}
  trim:
    sample_rate: 48000
    channels: 64
    frames: 200
    hash: "7b5f65aaa5569638d955ac578f5c83e5"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 200, count: 1}
nodes:
  array:
    latency_frames: 0
    presentation_latency_frames: 0
  cinema:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  trim:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
