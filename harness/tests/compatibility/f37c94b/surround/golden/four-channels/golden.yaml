# Written by `tapline update`.
tapline: 1
scenario: "6e08ad84efa795c9fe0a961f8eb25fcb"
files:
  "4.0.wav": "03118dda6cecaeb7cccc7a78dc17c556"
taps:
  output:
    sample_rate: 48000
    channels: 4
    frames: 96
    hash: "70b5b5f993d80e391538459e0978243f"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 96, count: 1}
nodes:
  clip:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
