# A headset drops to 16 kHz and comes back. The tone keeps its pitch.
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
    - {at: 30ms, sample_rate: 16000}
    - {at: 70ms, sample_rate: 48000}
taps:
  output: {buffer_size: 1024, store: hash}
  device: {buffer_size: 1024}
