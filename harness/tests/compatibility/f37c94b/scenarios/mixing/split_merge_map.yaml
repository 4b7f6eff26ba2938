# Two ways to swap left and right give one hash.
tapline: 1
nodes:
  chirp: {type: file, path: ../audio/chirp.wav, frames: 1000}
  split: {type: split}
  merge: {type: merge}
  swap:  {type: channel_map, map: [1, 0]}
connect:
  - chirp -> split
  - split.0 -> merge.1
  - split.1 -> merge.0 -> output
  - chirp -> swap
taps:
  merge:
  swap: {store: hash}
