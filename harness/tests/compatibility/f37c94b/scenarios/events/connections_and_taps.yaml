# Connections and taps come and go at exact frames.
tapline: 1
duration: 1000
nodes:
  low:  {type: constant, value: 0.25}
  high: {type: constant, value: 0.5}
connect:
  - low -> output
events:
  - {at: 101, connect: high -> output}
  - {at: 203, disconnect: low -> output}
  - {at: 307, connect: low -> output}
  - {at: 150, add_tap: glimpse}
  - {at: 250, remove_tap: glimpse}
  - {at: 900, add_tap: glimpse}
taps:
  output:
  glimpse: {node: low, buffer_size: 64}
