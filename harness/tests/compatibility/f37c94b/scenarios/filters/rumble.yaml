# A 20 Hz high-pass, where a filter with float state would drift.
tapline: 1
duration: 250ms
nodes:
  step:   {type: constant, value: 0.5}
  rumble: {type: biquad, mode: highpass, frequency: 20}
connect:
  - step -> rumble -> output
