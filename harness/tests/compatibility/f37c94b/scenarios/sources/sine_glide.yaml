# The phase stays continuous through a jump and a ramp of the frequency.
tapline: 1
duration: 150ms
nodes:
  tone: {type: sine, frequency: 440, phase: 0.25}
connect:
  - tone -> output
events:
  - {at: 1001, set: tone.frequency, to: 880}
  - {at: 50ms, set: tone.frequency, to: 5kHz, ramp: 60ms}
