# A MIDI file with a tempo change and a system exclusive message plays an instrument.
tapline: 1
engine: {sample_rate: 16000}
nodes:
  tune:  {type: midi_file, path: ../audio/arpeggio.mid}
  synth: {type: synth, preset: reed}
connect:
  - tune -> synth -> output
taps:
  tune:
  output:
