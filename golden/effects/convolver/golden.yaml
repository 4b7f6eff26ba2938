# Written by `tapline update`.
tapline: 1
scenario: "e1584ddaddf2867ba3c374171777d11f"
files:
  "../audio/room.wav": "b27c7f1cb5261090f826ac82635956ac"
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 22050
    channels: 2
    frames: 8158
    hash: "c0533720b3fa333a6a5e599157272a49"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 185759637, frames: 4062, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  room:
    latency_frames: 0
    presentation_latency_frames: 0
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
