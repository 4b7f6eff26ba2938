# Written by `tapline update`.
tapline: 1
scenario: "5464cd8a735cf06b95ab10c80096181f"
files:
  "7.1.wav": "5f3ef0053dd92f16ed2f936986de9ed6"
taps:
  clip:
    sample_rate: 48000
    channels: 8
    frames: 96
    hash: "107edcd1fd287db5e5ad8f93b981943b"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 96, count: 1}
  output:
    sample_rate: 48000
    channels: 8
    frames: 96
    hash: "15a012c543cddb0059637672a9a3c518"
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
