# Written by `tapline update`.
tapline: 1
scenario: "a6ab3ba8515b6a983231912cd7e6cd88"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 2400
    hash: "ee22efa18267e70ed32680144f3cf949"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
  source:
    sample_rate: 44100
    channels: 2
    frames: 2205
    hash: "48af5b7eeb72fbcd6922069cf5e107b8"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2205, count: 1}
nodes:
  chirp:
    latency_frames: 0
    presentation_latency_frames: 104.48979591836735
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  resample:
    latency_frames: 104.48979591836735
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 0}
log: []
