# Rates with no common factor.
tapline: 1
duration: 60ms
nodes:
  tone:     {type: sine, frequency: 19kHz, sample_rate: 44100}
  resample: {type: converter, sample_rate: 48001}
connect:
  - tone -> resample -> output
