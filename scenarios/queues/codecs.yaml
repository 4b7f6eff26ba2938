# Through FLAC at 16 bits, and then mu-law.
tapline: 1
tags: [ffmpeg]
nodes:
  chirp:    {type: file, path: ../audio/chirp.wav}
  lossless: {type: codec, codec: flac, bits: 16}
  law:      {type: codec, codec: ulaw}
connect:
  - chirp -> lossless -> law -> output
taps:
  lossless: {store: hash}
  output:
