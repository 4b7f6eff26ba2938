# The device is unplugged for 20 ms, and later for good.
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
    - {at: 25ms, disconnect: 20ms}
    - {at: 75ms, disconnect: forever}
taps:
  output: {buffer_size: 1024, store: hash}
  device: {buffer_size: 1024}
