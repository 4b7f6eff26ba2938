# A ramp that cuts into another starts from wherever the first had got to.
tapline: 1
duration: 2000
nodes:
  one:  {type: constant, value: 1}
  fade: {type: gain}
connect:
  - one -> fade -> output
events:
  - {at: 100, set: fade.gain, to: 0, ramp: 1000}
  - {at: 600, set: fade.gain, to: -1, ramp: 500}
  - {at: 1501, set: fade.gain, to: -6dB}
