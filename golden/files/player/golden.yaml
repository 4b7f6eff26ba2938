# Written by `tapline update`.
tapline: 1
scenario: "565b4aa75374452c2def1146b224e837"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 22050
    channels: 1
    frames: 2400
    hash: "bf9ba43594774a513905c520a4c209aa"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  player:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 500, kind: "completed", node: "player", segment: 0, interrupted: false}
  - {at: 1100, kind: "completed", node: "player", segment: 1, interrupted: false}
  - {at: 2000, kind: "completed", node: "player", segment: 2, interrupted: true}
  - {at: 2400, kind: "completed", node: "player", segment: 3, interrupted: false}
