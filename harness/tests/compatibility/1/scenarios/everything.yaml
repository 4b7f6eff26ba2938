tapline: 1
include: _base.yaml
tags: [frozen]
matrix: {mode: [lowpass]}
duration: 100ms
nodes:
  tone:   {type: sine, frequency: 440, amplitude: -12dB, sample_rate: 11025}
  rate:   {type: converter, sample_rate: 8000, quality: medium, prime: none}
  filter: {type: biquad, mode: "${mode}", frequency: 1kHz}
  echo:   {type: delay, time: 2ms}
  keys:   {type: synth}
  shift:  {type: transpose, semitones: 12}
connect:
  - tone -> rate -> filter -> echo -> output
  - shift -> keys -> output
events:
  - {at: 20ms, set: filter.frequency, to: 2000, ramp: 10ms}
  - {at: 30ms, midi: shift, bytes: 90 3C 40}
  - {at: 60ms, reset: echo}
device: {backend: sim, period: 64, output_latency: 32}
taps:
  wet: {node: output, buffer_size: 256}
  dry: {node: rate, store: hash}
  notes: shift
expect:
  - {tap: wet, peak: {min: -20dB, max: 0dB}}
budget: {allocations: 0}
