# 10000 frames in buffers of 4096 arrive as 4096, 4096 and 1808.
tapline: 1
duration: 10000
nodes:
  tone: {type: sine, frequency: 100}
connect:
  - tone -> output
taps:
  output: {buffer_size: 4096, store: hash}
