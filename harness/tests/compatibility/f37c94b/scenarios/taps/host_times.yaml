# 1102 frames at 44100 Hz are no whole number of nanoseconds, yet the host times do not drift.
tapline: 1
engine: {sample_rate: 44100}
duration: 0.7s
nodes:
  tone: {type: sine, frequency: 100}
connect:
  - tone -> output
taps:
  output: {buffer_size: 1102, store: hash}
