# A tone meets its own inverse after a trip through another rate, and they all but cancel.
tapline: 1
duration: 50ms
nodes:
  tone:   {type: sine, frequency: 1kHz}
  down:   {type: converter, sample_rate: 44100}
  up:     {type: converter, sample_rate: 48000}
  invert: {type: gain, gain: -1}
connect:
  - tone -> output
  - tone -> down -> up -> invert -> output
taps:
  residue: {node: output}
  halfway: {node: down, store: hash}
