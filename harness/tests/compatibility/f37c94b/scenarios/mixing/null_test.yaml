# A signal and its inverse sum to exact silence.
tapline: 1
duration: 20ms
nodes:
  hiss:   {type: noise}
  invert: {type: gain, gain: -1}
connect:
  - hiss -> output
  - hiss -> invert -> output
