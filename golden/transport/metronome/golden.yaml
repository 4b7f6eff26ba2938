# Written by `tapline update`.
tapline: 1
scenario: "7a9941e4499c7a0f9044ae5cd3aecc80"
taps:
  output:
    sample_rate: 8000
    channels: 1
    frames: 8114
    hash: "f5ce4245106f1f5f40bae9428a49b9eb"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 512000000, frames: 4018, count: 1}
nodes:
  click:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "beat", beat: 0, downbeat: 0, tempo: 480, signature: "4/4"}
  - {at: 1000, kind: "beat", beat: 1, downbeat: 0, tempo: 480, signature: "4/4"}
  - {at: 2000, kind: "beat", beat: 2, downbeat: 0, tempo: 480, signature: "4/4"}
  - {at: 3000, kind: "beat", beat: 3, downbeat: 0, tempo: 480, signature: "4/4"}
  - {at: 4000, kind: "beat", beat: 4, downbeat: 4, tempo: 700, signature: "6/8"}
  - {at: 4686, kind: "beat", beat: 5, downbeat: 4, tempo: 700, signature: "6/8"}
  - {at: 5371, kind: "beat", beat: 6, downbeat: 4, tempo: 700, signature: "6/8"}
  - {at: 6057, kind: "beat", beat: 7, downbeat: 7, tempo: 700, signature: "6/8"}
  - {at: 6743, kind: "beat", beat: 8, downbeat: 7, tempo: 700, signature: "6/8"}
  - {at: 7429, kind: "beat", beat: 9, downbeat: 7, tempo: 700, signature: "6/8"}
