# Written by `tapline update`.
tapline: 1
scenario: "5d86490111a9aeedf79de06742ea0c77"
files:
  "4.0.wav": "03118dda6cecaeb7cccc7a78dc17c556"
taps:
  clip:
    sample_rate: 48000
    channels: 4
    frames: 96
    hash: "70b5b5f993d80e391538459e0978243f"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 96, count: 1}
  output:
    sample_rate: 48000
    channels: 4
    frames: 96
    hash: "f69af61376f2f86f750d79db88c120ac"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 96, count: 1}
nodes:
  clip:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  level:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
