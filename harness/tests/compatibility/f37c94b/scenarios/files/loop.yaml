# A stretch that repeats, with seams that fall inside blocks.
tapline: 1
duration: 0.7s
nodes:
  voice: {type: file, path: ../audio/speech.flac, offset: 5000, frames: 4999, loop: true}
connect:
  - voice -> output
