# Written by `tapline update`.
tapline: 1
scenario: "3cec1cbc749a11aa2360583c7d085008"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 44100
    channels: 2
    frames: 1050
    hash: "abf249a9a75496cd44306781258a7f71"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1050, count: 1}
nodes:
  deck:
    latency_frames: 0
    presentation_latency_frames: 0
  echo:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "start_of_stream", node: "echo"}
  - {at: 300, kind: "completed", node: "deck", segment: 0, interrupted: false}
  - {at: 600, kind: "completed", node: "deck", segment: 1, interrupted: true}
  - {at: 600, kind: "start_of_stream", node: "echo"}
  - {at: 1000, kind: "completed", node: "deck", segment: 2, interrupted: false}
  - {at: 1050, kind: "end_of_stream", node: "echo"}
