# Written by `tapline update`.
tapline: 1
scenario: "511c8844f0b6fd476279c02a81233bd5"
taps:
  meter:
    sample_rate: 48000
    channels: 1
    frames: 201
    hash: "dcb8c484dfdcb091d8fa4c82035d5f1a"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 201, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 201
    hash: "f43f4873b03df5f9de999bfd31fceb04"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 201, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 200
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  long:
    latency_frames: 200
    presentation_latency_frames: 0
  meter:
    latency_frames: 32
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  probe:
    latency_frames: 0
    presentation_latency_frames: 32
  short:
    latency_frames: 64
    presentation_latency_frames: 0
log: []
