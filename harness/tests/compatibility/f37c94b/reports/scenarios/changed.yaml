tapline: 1
tags: [quick]
duration: 1000
nodes:
  hiss: {type: noise, sample_rate: 44100}
  rate: {type: converter, sample_rate: 48000}
  level: {type: gain, gain: 0.25}
  keys: {type: transpose, semitones: 2}
connect: [hiss -> rate -> level -> output]
events: [{at: 10, reset: level}, {at: 20, midi: keys, bytes: "90 3C 7F"}]
taps: {rate: , output: , keys: }
