# Written by `tapline update`.
tapline: 1
scenario: "509e6cf0e4a4b20c6b98b77f4d464914"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  output:
    sample_rate: 44100
    channels: 2
    frames: 11025
    hash: "ac6d6b0ed57aa06b51da17e81579535e"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 185759637, frames: 2833, count: 1}
nodes:
  chirp:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
