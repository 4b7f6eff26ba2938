# Written by `tapline update`.
tapline: 1
scenario: "4498d4ed190161935e3aa30e7cf640fd"
files:
  "../audio/arpeggio.mid": "979a5049bf7323369fcff615c32d1d16"
taps:
  output:
    sample_rate: 16000
    channels: 1
    frames: 5601
    hash: "5f9370da1f85faf42322ea09bc47c09c"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 4096, count: 1}
      - {sample_time: 4096, host_time_ns: 256000000, frames: 1505, count: 1}
midi_taps:
  tune:
    sample_rate: 16000
    events:
      - {at: 0, cable: 0, bytes: "F0 7E 7F 09 01 F7"}
      - {at: 0, cable: 0, bytes: "90 3C 64"}
      - {at: 1600, cable: 0, bytes: "80 3C 00"}
      - {at: 1600, cable: 0, bytes: "90 40 64"}
      - {at: 3200, cable: 0, bytes: "80 40 00"}
      - {at: 3200, cable: 0, bytes: "90 43 64"}
      - {at: 4000, cable: 0, bytes: "80 43 00"}
      - {at: 4000, cable: 0, bytes: "90 48 64"}
      - {at: 4800, cable: 0, bytes: "80 48 00"}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  synth:
    latency_frames: 0
    presentation_latency_frames: 0
  tune:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
