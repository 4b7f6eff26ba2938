# Written by `tapline update`.
tapline: 1
scenario: "851858a9664b262a9c5d41a397d409d9"
taps:
  output:
    sample_rate: 48000
    channels: 1
    frames: 2400
    hash: "52646bd9e6b9bcd7fe7fd98daa806bac"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 2400, count: 1}
nodes:
  click:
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
log: []
