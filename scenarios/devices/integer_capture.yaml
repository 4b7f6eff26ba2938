# A stream of 8-bit samples rounds what the device hears to steps of 1/128.
tapline: 1
duration: 1024
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device:
  backend: sim
  period: 256
  input: ../audio/chirp.wav
  capture:
    format: int8
taps:
  capture:
