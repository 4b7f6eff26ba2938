# Written by `tapline update`.
tapline: 1
scenario: "a746f01b35dd3a5e7ae7be9f0dd34165"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 1680
    hash: "3d7479aa9aa1dc0830cd7a1558171988"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1680, count: 1}
nodes:
  beep:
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
  quiet:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
