# Written by `tapline update`.
tapline: 1
scenario: "086d4ee41ded87e34a06c16606167d7c"
taps:
  output:
    sample_rate: 16000
    channels: 1
    frames: 4321
    hash: "bd876f0aca772baf76c88434920d729c"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 256000000, frames: 225, count: 1}
midi_taps:
  keys:
    sample_rate: 16000
    events:
      - {at: 0, cable: 0, bytes: "90 48 64"}
      - {at: 800, cable: 255, bytes: "91 4F 3C"}
      - {at: 2400, cable: 0, bytes: "80 48 00"}
      - {at: 2400, cable: 255, bytes: "81 4F 00"}
      - {at: 3200, cable: 0, bytes: "90 40 64"}
      - {at: 4000, cable: 0, bytes: "80 40 00"}
nodes:
  chord:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  octave:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  synth:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 2800, kind: "bypass", node: "octave", bypassed: true}
