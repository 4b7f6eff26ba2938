# Written by `tapline update`.
tapline: 1
scenario: "cbfbe56f51773059419c44ce46c66f10"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 22050
    channels: 1
    frames: 1200
    hash: "d4d0bc2018a8cbb2349beda27531bbe0"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1200, count: 1}
nodes:
  boost:
    latency_frames: 0
    presentation_latency_frames: 0
  clean:
    latency_frames: 0
    presentation_latency_frames: 0
  guard:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 0, trailing_frames: 110, extra_frames_requested: 110}
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "start_of_stream", node: "clean"}
  - {at: 0, kind: "start_of_stream", node: "guard"}
  - {at: 700, kind: "transport", position: 1500, moving: true, recording: false, cycling: false}
  - {at: 700, kind: "start_of_stream", node: "clean"}
  - {at: 700, kind: "start_of_stream", node: "guard"}
  - {at: 1200, kind: "end_of_stream", node: "clean"}
  - {at: 1200, kind: "end_of_stream", node: "guard"}
