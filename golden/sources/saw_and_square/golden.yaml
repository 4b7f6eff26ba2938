# Written by `tapline update`.
tapline: 1
scenario: "b320b188c03b52044cc18c5908dd02cb"
taps:
  saw:
    sample_rate: 48000
    channels: 1
    frames: 1440
    hash: "b187243dd133af1083cd7a1e087fd258"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1440, count: 1}
  square:
    sample_rate: 48000
    channels: 1
    frames: 1440
    hash: "e1864168821e834e591b30c3291c7374"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1440, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  saw:
    latency_frames: 0
    presentation_latency_frames: 0
  square:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
