tapline: 1
description: A tone that is stretched is longer, and keeps its pitch.
modules: [libraries]
nodes:
  tone: {type: sine, frequency: 440, amplitude: 0.5, stop: 1s}
  slow: {type: rubberband, ratio: 1.5}
connect:
  - tone -> slow -> output
golden: none
expect:
  - {tap: output, frames: 1.5s}
  - {tap: output, from: 0.2s, to: 1.2s, frequency: {min: 439, max: 441}}
