# Six channels fold down to two by the speaker rules, and mono spreads to both.
tapline: 1
engine: {channels: 2}
duration: 20ms
nodes:
  surround: {type: noise, channels: 6, amplitude: 0.2}
  centre:   {type: sine, frequency: 1kHz, amplitude: 0.2}
  stereo:   {type: gain}
connect:
  - surround -> output
  - centre -> stereo -> output
