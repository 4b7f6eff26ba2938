# Normal priming reads ahead, so output frame k is the signal at time k / 48000, with no latency.
tapline: 1
nodes:
  chirp:    {type: file, path: ../audio/chirp.wav, offset: 4410, frames: 2205}
  resample: {type: converter, sample_rate: 48000, prime: normal}
connect:
  - chirp -> resample -> output
taps:
  source: {node: chirp, store: hash}
  output:
