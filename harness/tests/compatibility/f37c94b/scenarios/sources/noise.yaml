# Seeded noise, different in each channel.
tapline: 1
duration: 50ms
nodes:
  hiss: {type: noise, seed: 7, amplitude: -12dB, channels: 2}
connect:
  - hiss -> output
