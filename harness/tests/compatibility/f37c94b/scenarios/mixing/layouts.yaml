# 7.1 folds down to 5.1 by its speakers, and 64 discrete channels pass as they are.
tapline: 1
engine: {layout: 5.1}
duration: 200
nodes:
  cinema: {type: noise, channels: 8, layout: 7.1, amplitude: 0.25}
  array:  {type: noise, channels: 64}
  trim:   {type: gain, gain: -3dB}
connect:
  - cinema -> output
  - array -> trim
taps:
  output:
  trim: {store: hash}
