# A spoken phrase through a converter, a filter and a ramp.
tapline: 1
engine: {sample_rate: 48000, channels: 2}
nodes:
  voice:    {type: file, path: ../audio/speech.flac}
  resample: {type: converter, sample_rate: 48000}
  lowpass:  {type: biquad, mode: lowpass, frequency: 1000, q: 0.707}
connect:
  - voice -> resample -> lowpass -> output
events:
  - {at: 0.5s, set: lowpass.frequency, to: 4000, ramp: 100ms}
taps:
  dry: {node: resample, store: hash}
  wet: {node: lowpass, buffer_size: 100ms}
