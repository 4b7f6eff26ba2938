# Written by `tapline update`.
tapline: 1
scenario: "d589f029233326288e0038fb33fd874a"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 5760
    hash: "2348a6c248d2ba17bcdd508cbe744636"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 1664, count: 1}
nodes:
  hiss:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  wah:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
