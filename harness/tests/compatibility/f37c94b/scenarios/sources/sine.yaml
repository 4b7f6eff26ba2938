# The smallest scenario: one tone, and the one tap that is there by default.
tapline: 1
duration: 100ms
nodes:
  tone: {type: sine, frequency: 1kHz, amplitude: -6dB}
connect:
  - tone -> output
