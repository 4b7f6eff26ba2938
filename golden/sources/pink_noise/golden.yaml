# Written by `tapline update`.
tapline: 1
scenario: "881e7ff73cc1ee1e9310a2f466941771"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2400
    hash: "ff041f2cc1524a12ddabde1bfe40a528"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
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
log: []
