# The device starts at the third try.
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
    - {fail_start: 2}
taps:
  output: {buffer_size: 1024, store: hash}
  device: {buffer_size: 1024}
