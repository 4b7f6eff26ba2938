# One impulse through each quality shows its filter.
tapline: 1
engine: {sample_rate: 48000}
duration: 600
nodes:
  click:  {type: impulse, at: 256, sample_rate: 44100}
  low:    {type: converter, sample_rate: 48000, quality: low}
  medium: {type: converter, sample_rate: 48000, quality: medium}
  high:   {type: converter, sample_rate: 48000, quality: high}
  max:    {type: converter, sample_rate: 48000, quality: max}
connect:
  - click -> low
  - click -> medium
  - click -> high
  - click -> max
taps: {low: low, medium: medium, high: high, max: max}
