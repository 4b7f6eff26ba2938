# Written by `tapline update`.
tapline: 1
scenario: "e9c2d25008239a1e6a9b91229bd3d944"
files:
  "../audio/speech.flac": "42fd3e11464921d44161a7092edbc653"
taps:
  output:
    sample_rate: 22050
    channels: 1
    frames: 4000
    hash: "17f720041ca7b7321e1458c1f703ec15"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4000, count: 1}
midi_taps:
  notes:
    sample_rate: 22050
    events:
      - {at: 375, cable: 0, bytes: "90 45 64"}
      - {at: 900, cable: 0, bytes: "80 45 00"}
      - {at: 975, cable: 0, bytes: "90 45 64"}
      - {at: 1500, cable: 0, bytes: "80 45 00"}
      - {at: 1575, cable: 0, bytes: "90 45 64"}
      - {at: 2200, cable: 0, bytes: "80 45 00"}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  notes:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  voice:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 0, kind: "transport", position: 0, moving: true, recording: false, cycling: true, cycle_start: 0.2, cycle_end: 0.6}
  - {at: 900, kind: "transport", position: 300, moving: true, recording: false, cycling: true, cycle_start: 0.2, cycle_end: 0.6}
  - {at: 1500, kind: "transport", position: 300, moving: true, recording: false, cycling: true, cycle_start: 0.2, cycle_end: 0.6}
  - {at: 1700, kind: "transport", position: 500, moving: true, recording: false, cycling: false}
  - {at: 2200, kind: "transport", position: 1000, moving: false, recording: false, cycling: false}
  - {at: 2300, kind: "transport", position: 1000, moving: false, recording: true, cycling: false}
  - {at: 2500, kind: "transport", position: 1000, moving: true, recording: true, cycling: false}
  - {at: 3001, kind: "transport", position: 22050, moving: true, recording: true, cycling: false}
