# A tail fades to exact silence on the same frame everywhere, and never lingers among denormals.
tapline: 1
duration: 100ms
nodes:
  click: {type: impulse}
  ring:  {type: biquad, mode: lowpass, frequency: 1kHz}
connect:
  - click -> ring -> output
