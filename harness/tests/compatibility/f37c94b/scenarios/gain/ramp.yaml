# A ramp from 0 to 1 over 480 frames is at 0.5 on frame 240, at any block size.
tapline: 1
duration: 600
nodes:
  one:  {type: constant, value: 1}
  fade: {type: gain, gain: 0}
connect:
  - one -> fade -> output
events:
  - {at: 0, set: fade.gain, to: 1, ramp: 480}
