# A tone that is stretched is longer, and keeps its pitch.
tapline: 1
modules: [libraries]
nodes:
  tone: {type: sine, frequency: 440, amplitude: 0.5, stop: 1s}
  slow: {type: soundtouch, tempo: 0.5}
connect:
  - tone -> slow -> output
golden: none
expect:
  - {tap: output, frames: 2s}
  - {tap: output, from: 0.2s, to: 1.8s, frequency: {min: 439, max: 441}}
