# Each bus of a mixer has a volume and a pan, and events can move them.
tapline: 1
duration: 60ms
nodes:
  low:  {type: sine, frequency: 220}
  high: {type: sine, frequency: 3520}
  mix:
    type: mixer
    volume: -3dB
    inputs:
      - {volume: 0.5, pan: -1}
      - {volume: -12dB, pan: 0.5}
connect:
  - low -> mix.0
  - high -> mix.1
  - mix -> output
events:
  - {at: 10ms, set: mix.0.pan, to: 1, ramp: 30ms}
  - {at: 30ms, set: mix.1.volume, to: 0, ramp: 20ms}
