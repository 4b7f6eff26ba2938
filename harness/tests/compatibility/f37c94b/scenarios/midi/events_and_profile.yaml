# MIDI sent straight to an instrument, which announces the profile that it switches.
tapline: 1
engine: {sample_rate: 16000}
nodes:
  synth: {type: synth, release: 10ms}
connect:
  - synth -> output
events:
  - {at: 0, profile: synth, name: mono, channel: 1}
  - {at: 100, midi: synth, bytes: "90 3C 7F"}
  - {at: 500, midi: synth, bytes: "90 43 7F E0 00 60"}
  - {at: 700, preset: synth, to: bass}
  - {at: 1200, midi: synth, bytes: "B0 7B 00"}
