# Written by `tapline update`.
tapline: 1
scenario: "dec6603ec516f53c0335c538e7c28aa6"
taps:
  hiss:
    sample_rate: 48000
    channels: 1
    frames: 960
    hash: "aa16377abebebd43c999264a4735dd75"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 960
    hash: "56d63456af7303a87c5ca91b5dea79fc"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
  smooth:
    sample_rate: 48000
    channels: 1
    frames: 960
    hash: "56d63456af7303a87c5ca91b5dea79fc"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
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
  smooth:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
