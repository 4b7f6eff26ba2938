# Pre priming reads the file around the excerpt, so it equals that stretch of the whole conversion.
tapline: 1
nodes:
  chirp:    {type: file, path: ../audio/chirp.wav, offset: 4410, frames: 2205}
  resample: {type: converter, sample_rate: 48000, prime: pre}
connect:
  - chirp -> resample -> output
taps:
  source: {node: chirp, store: hash}
  output:
