# Written by `tapline update`.
tapline: 1
scenario: "8bfdd8baba6176cfc7fefd57fa4ad63e"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2880
    hash: "58a99b116635257e56dbe6694743dc80"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2880, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  limiter:
    latency_frames: 96
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 96
log: []
