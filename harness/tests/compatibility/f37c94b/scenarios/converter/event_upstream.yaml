# An event's time counts at the engine's rate, also for a node at another rate.
tapline: 1
duration: 50ms
nodes:
  one:      {type: constant, value: 1, sample_rate: 32000}
  fade:     {type: gain}
  resample: {type: converter, sample_rate: 48000}
connect:
  - one -> fade -> resample -> output
events:
  - {at: 600, set: fade.gain, to: 0, ramp: 1200}
taps:
  fade:
  output:
