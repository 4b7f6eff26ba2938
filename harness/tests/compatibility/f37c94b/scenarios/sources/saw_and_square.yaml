# Band-limited waves, one of them gliding.
tapline: 1
duration: 30ms
nodes:
  saw:    {type: saw, frequency: 220, amplitude: 0.5}
  square: {type: square, frequency: 3kHz, amplitude: 0.5}
connect:
  - saw -> output
events:
  - {at: 10ms, set: saw.frequency, to: 880, ramp: 10ms}
taps: {saw: saw, square: square}
