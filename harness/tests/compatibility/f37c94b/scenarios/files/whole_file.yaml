# The engine takes its rate, channels and length from the file.
tapline: 1
nodes:
  chirp: {type: file, path: ../audio/chirp.wav}
connect:
  - chirp -> output
