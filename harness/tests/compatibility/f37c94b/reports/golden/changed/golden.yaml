# Written by `tapline update`.
tapline: 1
scenario: "af0f36da51cefaa6070422c795592441"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 1000
    hash: "4a01a84f8aeb9c3870c3db5c787826d7"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1000, count: 1}
  rate:
    sample_rate: 48000
    channels: 1
    frames: 1000
    hash: "90a9b9148a3d1e7b70dbf840219b074e"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1000, count: 1}
midi_taps:
  keys:
    sample_rate: 48000
    events:
      - {at: 20, cable: 0, bytes: "90 3E 7F"}
nodes:
  hiss:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  keys:
    latency_frames: 0
    presentation_latency_frames: 0
  level:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  rate:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 96}
log:
  - {at: 10, kind: "reset", node: "level"}
