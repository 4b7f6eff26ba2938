# Two passes bring speech to a peak, and seeded dither takes it to 8 bits.
tapline: 1
nodes:
  voice:     {type: file, path: ../audio/speech.flac, frames: 200ms}
  normalize: {type: normalize, peak: -1dB}
  quantize:  {type: quantize, bits: 8, seed: 5}
connect:
  - voice -> normalize -> quantize -> output
taps:
  normalize:
  output:
