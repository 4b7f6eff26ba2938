# What a headset with a rate, a format and a latency of its own plays.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device: {backend: sim, profile: bluetooth}
taps:
  output: {buffer_size: 1024, store: hash}
  device: {buffer_size: 1024}
