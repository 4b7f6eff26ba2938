# A stretch from the middle of a file, played after a pause.
tapline: 1
nodes:
  voice: {type: file, path: ../audio/speech.flac, offset: 0.4s, frames: 200ms, start: 1000}
connect:
  - voice -> output
