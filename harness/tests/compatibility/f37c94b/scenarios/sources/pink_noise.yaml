# Noise with the same power in every octave.
tapline: 1
duration: 50ms
nodes:
  hiss: {type: noise, color: pink, seed: 3}
connect:
  - hiss -> output
