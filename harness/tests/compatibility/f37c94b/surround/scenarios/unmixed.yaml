tapline: 1
matrix: {file: [4.0.wav, 7.1.wav, 5.0.flac]}
nodes:
  clip: {type: file, path: "${file}"}
  level: {type: gain, gain: -3dB}
connect: [clip -> level -> output]
taps: {clip: , output: }
