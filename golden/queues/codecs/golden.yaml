# Written by `tapline update`.
tapline: 1
scenario: "a03345259a98854af511d08cf73022a3"
files:
  "../audio/chirp.wav": "4282572e682f5755bee72cb713a5b02b"
taps:
  lossless:
    sample_rate: 44100
    channels: 2
    frames: 11025
    hash: "ac6d6b0ed57aa06b51da17e81579535e"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 2}
      - {sample_time: 8192, host_time_ns: 185759637, frames: 2833, count: 1}
  output:
    sample_rate: 44100
    channels: 2
    frames: 11025
    hash: "31fe30da74b8ff41132840774186121a"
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
  law:
    latency_frames: 0
    presentation_latency_frames: 0
  lossless:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "encoded", node: "law", leading: 0, trailing: 0}
  - {at: 0, kind: "encoded", node: "lossless", leading: 0, trailing: 0}
  - {at: 11025, kind: "offline_complete", node: "law"}
  - {at: 11025, kind: "offline_complete", node: "lossless"}
