# A consumer holds its locks for 1536 frames, so a ring of 1024 loses 512.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device:
  backend: sim
  period: 256
  input: ../audio/chirp.wav
  capture:
    fragment: 256
    fragments: 4
    stalls:
      - {at: 1024, for: 1536}
taps:
  capture: {buffer_size: 1024}
