# A drain that comes during a pause waits for the next start, so the whole file is played, with a gap of 882 frames.
tapline: 1
nodes:
  deck:
    type: queue
    buffers:
      - {path: ../audio/chirp.wav}
    controls:
      - {at: 0, call: start}
      - {at: 441, call: pause}
      - {at: 882, call: drain}
      - {at: 1323, call: start}
  before: {type: file, path: ../audio/chirp.wav, frames: 441}
  after:  {type: file, path: ../audio/chirp.wav, offset: 441, start: 1323}
  pieces: {type: mixer}
connect:
  - deck -> output
  - before -> pieces
  - after -> pieces
taps:
  output: {store: hash}
  pieces: {store: hash}
expect:
  - {tap: output, frames: 11907, equals: pieces}
  - {log: {kind: queue_property, node: deck, at: 11907, value: false}, count: 1}
