# Written by `tapline update`.
tapline: 1
scenario: "b53850f9ce1c1a0e8e0d0af6cca91ace"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  merge:
    sample_rate: 44100
    channels: 2
    frames: 1000
    hash: "e4f5b101c32bf31d5cc15ce5a551f0bf"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1000, count: 1}
  swap:
    sample_rate: 44100
    channels: 2
    frames: 1000
    hash: "e4f5b101c32bf31d5cc15ce5a551f0bf"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1000, count: 1}
nodes:
  chirp:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  merge:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  split:
    latency_frames: 0
    presentation_latency_frames: 0
  swap:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
