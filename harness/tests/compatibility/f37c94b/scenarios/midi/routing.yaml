# Notes go from unit to unit on their cables. The transposer is bypassed for the last one.
tapline: 1
engine: {sample_rate: 16000}
transport: {tempo: 600}
nodes:
  chord:
    type: notes
    notes:
      - {note: C4, length: 1.5beats}
      - {note: G4, at: 0.5beats, velocity: 60, channel: 2, cable: 255}
      - {note: E4, at: 2beats, length: 0.5beats}
  octave: {type: transpose, semitones: 12}
  synth:  {type: synth, waveform: saw, release: 20ms}
connect:
  - chord -> octave -> synth -> output
events:
  - {at: 1.75beats, bypass: octave}
taps:
  keys: octave.midi
  output:
