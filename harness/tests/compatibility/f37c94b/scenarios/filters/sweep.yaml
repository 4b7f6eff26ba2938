# The coefficients follow a ramp frame by frame.
tapline: 1
duration: 120ms
nodes:
  hiss: {type: noise, amplitude: 0.25}
  wah:  {type: biquad, mode: bandpass, frequency: 300, q: 4}
connect:
  - hiss -> wah -> output
events:
  - {at: 10ms, set: wah.frequency, to: 6kHz, ramp: 80ms}
  - {at: 50ms, set: wah.q, to: 1, ramp: 60ms}
