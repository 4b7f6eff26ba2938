# Written by `tapline update`.
tapline: 1
scenario: "d92fda34ed5e618b1718b31602d14770"
taps:
  fade:
    sample_rate: 32000
    channels: 1
    frames: 1600
    hash: "cf33dd39726d1ade33e754a09361fb52"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1600, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 2400
    hash: "0725df5694684073443cc50076314b6f"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  fade:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  one:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  resample:
    latency_frames: 0
    presentation_latency_frames: 0
    priming: {leading_frames: 96, trailing_frames: 96, extra_frames_requested: 96}
log: []
