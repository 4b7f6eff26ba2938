# Written by `tapline update`.
tapline: 1
scenario: "784fc29c5c3705b789e95624ff8905eb"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 44100
    channels: 2
    frames: 1500
    hash: "4f811ad4189b12c570c4bb064a133bcb"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1500, count: 1}
nodes:
  echo:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  late:
    latency_frames: 100
    presentation_latency_frames: 0
  mix:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  voice:
    latency_frames: 0
    presentation_latency_frames: 100
log:
  - {at: 0, kind: "start_of_stream", node: "echo"}
  - {at: 700, kind: "transport", position: 2000, moving: true, recording: false, cycling: false}
  - {at: 800, kind: "start_of_stream", node: "echo"}
