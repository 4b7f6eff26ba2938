tapline: 1
engine: {channels: 4}
nodes:
  clip: {type: file, path: 4.0.wav}
connect: [clip -> output]
