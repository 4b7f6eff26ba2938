# A callback misses its deadline, and silence is played in place of what it made.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device:
  backend: sim
  period: 256
  faults:
    - {at: 1024, overrun: 6ms}
taps:
  output: {buffer_size: 1024, store: hash}
  device: {buffer_size: 1024}
