# Written by `tapline update`.
tapline: 1
scenario: "c2cac589ac205ee67f2291b2c4879c48"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 960
    hash: "ba65071dd296bec829ac534de9d209cc"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
nodes:
  centre:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  stereo:
    latency_frames: 0
    presentation_latency_frames: 0
  surround:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
