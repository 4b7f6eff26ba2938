# Written by `tapline update`.
tapline: 1
scenario: "8c269e08e82bd18cee73980d6485a166"
taps:
  halfway:
    sample_rate: 44100
    channels: 1
    frames: 2205
    hash: "9f44b8323caf0fc06e14492855cd873e"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2205, count: 1}
  residue:
    sample_rate: 48000
    channels: 1
    frames: 2400
    hash: "4d6084b3acc4995e0c5a8e6bb0aba5b2"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  down:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 112, trailing_frames: 112, extra_frames_requested: 112}
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  invert:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
  up:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 96}
log: []
