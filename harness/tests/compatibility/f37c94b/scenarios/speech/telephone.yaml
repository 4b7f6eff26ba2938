# The phrase as a telephone line would carry it.
tapline: 1
nodes:
  voice:    {type: file, path: ../audio/speech.flac}
  resample: {type: converter, sample_rate: 8000, quality: medium}
  highpass: {type: biquad, mode: highpass, frequency: 300}
  presence: {type: biquad, mode: peaking, frequency: 2kHz, q: 1, gain: 4dB}
connect:
  - voice -> resample -> highpass -> presence -> output
