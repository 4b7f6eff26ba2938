# The device runs on without the engine: a gap in the sound, and a jump in the timestamps.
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
    - {at: 1500, xrun: 300}
taps:
  output: {buffer_size: 1024, store: hash}
  device: {buffer_size: 1024}
