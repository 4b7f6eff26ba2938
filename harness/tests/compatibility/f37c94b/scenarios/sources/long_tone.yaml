# A minute of audio, pinned by its hash alone.
tapline: 1
engine: {sample_rate: 8000}
duration: 60s
nodes:
  tone: {type: sine, frequency: 997.3}
connect:
  - tone -> output
taps:
  output: {store: hash, buffer_size: 1s}
