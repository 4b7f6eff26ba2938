# A sweep ends by itself, and so does the render.
tapline: 1
nodes:
  sweep: {type: sweep, from: 20, to: 20kHz, length: 100ms}
connect:
  - sweep -> output
