# Processing taps before and after a source's effects. The limiter's latency is absorbed, also after a seek.
tapline: 1
nodes:
  voice: {type: file, path: ../audio/speech.flac, offset: 5000, frames: 2000}
  boost: {type: gain, gain: 18dB}
connect:
  - voice -> boost -> output
processing_taps:
  clean: {source: voice, position: before_effects, processor: {type: biquad, preset: rumble}}
  guard: {source: voice, position: after_effects, processor: {type: limiter, ceiling: -6dB}}
events:
  - {at: 700, seek: 1500}
  - {at: 900, set: clean.frequency, to: 400}
