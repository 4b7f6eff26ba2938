# Without priming nothing is read ahead, and the output is late by the trailing frames.
tapline: 1
nodes:
  chirp:    {type: file, path: ../audio/chirp.wav, offset: 4410, frames: 2205}
  resample: {type: converter, sample_rate: 48000, prime: none}
connect:
  - chirp -> resample -> output
taps:
  source: {node: chirp, store: hash}
  output:
