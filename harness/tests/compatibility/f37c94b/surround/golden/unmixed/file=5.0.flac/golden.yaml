# Written by `tapline update`.
tapline: 1
scenario: "e5f130d868a358034cf3fcac7a978881"
files:
  "5.0.flac": "ac4f9ce58aa35e4da4b082b6d821c683"
taps:
  clip:
    sample_rate: 48000
    channels: 5
    frames: 96
    hash: "52981d5ba1d7c5ef5834735a4da9ad7a"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 96, count: 1}
  output:
    sample_rate: 48000
    channels: 5
    frames: 96
    hash: "45b14b7a81d7ed1cc55155580b6250e4"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 96, count: 1}
nodes:
  clip:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  level:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
