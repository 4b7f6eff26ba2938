# Written by `tapline update`.
tapline: 1
scenario: "e7222c8faac6e825a76fefab32206588"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "9cb9cbfde9d131f3b630d633b23f30e2"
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
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
