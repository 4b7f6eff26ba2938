# Written by `tapline update`.
tapline: 1
scenario: "d8657f59fcea33bb7c85c4b4c24bac01"
taps:
  output:
    sample_rate: 16000
    channels: 1
    frames: 1361
    hash: "703ac279ae8a82eeea6ac4e06e82b9be"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1361, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  synth:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "profile", node: "synth", name: "mono", cable: 0, channel: 1, enabled: true}
  - {at: 700, kind: "preset", node: "synth", name: "bass"}
