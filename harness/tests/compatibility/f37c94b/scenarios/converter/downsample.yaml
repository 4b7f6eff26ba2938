# A tone above the new Nyquist frequency is removed, and one below it is kept.
tapline: 1
duration: 200ms
nodes:
  kept:     {type: sine, frequency: 1kHz, amplitude: 0.5, sample_rate: 96000}
  removed:  {type: sine, frequency: 5kHz, amplitude: 0.5, sample_rate: 96000}
  resample: {type: converter, sample_rate: 8000}
connect:
  - kept -> resample
  - removed -> resample -> output
