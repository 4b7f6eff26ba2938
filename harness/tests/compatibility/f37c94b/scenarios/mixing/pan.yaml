# An equal-power pan from left to right.
tapline: 1
duration: 20ms
nodes:
  tone: {type: sine, frequency: 1kHz}
  pan:  {type: pan, pan: -1}
connect:
  - tone -> pan -> output
events:
  - {at: 2ms, set: pan.pan, to: 1, ramp: 15ms}
