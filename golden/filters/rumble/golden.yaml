# Written by `tapline update`.
tapline: 1
scenario: "35c0144d75ac6f0324a54b7dcce7e916"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 12000
    hash: "8db396cf3971444cc51df8f61052127b"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 170666667, frames: 3808, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  rumble:
    latency_frames: 0
    presentation_latency_frames: 0
  step:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
