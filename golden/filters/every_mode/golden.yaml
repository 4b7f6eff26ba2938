# Written by `tapline update`.
tapline: 1
scenario: "8b159371863341386d54ab0c421d2407"
taps:
  allpass:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "298d282731a4095e1d8d5674afe96434"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  bandpass:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "c079320c2040e7e43ed8a37ca21e3e21"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  highpass:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "424a7f9f946cf513086560d51d5487a1"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  highshelf:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "f04807f9a6878f3d7de4644e0431f605"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  lowpass:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "1b6738e08d747dc6121ed4fb179461f2"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  lowshelf:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "8d7dbdabd921b03994731b1006759c23"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  notch:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "8b8702914ee1d256b188cb747ba84304"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
  peaking:
    sample_rate: 48000
    channels: 1
    frames: 512
    hash: "08d0e21911e9e390ef4c849d876e43e7"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 512, count: 1}
nodes:
  allpass:
    latency_frames: 0
    presentation_latency_frames: 0
  bandpass:
    latency_frames: 0
    presentation_latency_frames: 0
  click:
    latency_frames: 0
    presentation_latency_frames: 0
  highpass:
    latency_frames: 0
    presentation_latency_frames: 0
  highshelf:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  lowpass:
    latency_frames: 0
    presentation_latency_frames: 0
  lowshelf:
    latency_frames: 0
    presentation_latency_frames: 0
  notch:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  peaking:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
