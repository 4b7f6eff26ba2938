# Written by `tapline update`.
tapline: 1
scenario: "d83f893f47501ef025c6ff537a1bda7d"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 4800
    hash: "3de1fa92b6110390e08f42e9b0568796"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 704, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  ring:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
