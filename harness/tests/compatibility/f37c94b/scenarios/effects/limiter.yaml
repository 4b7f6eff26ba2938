# A burst is held to the ceiling, and the gain recovers after it.
tapline: 1
duration: 60ms
nodes:
  tone:    {type: sine, frequency: 500, amplitude: 0.25}
  limiter: {type: limiter, ceiling: -6dB, lookahead: 2ms, release: 10ms}
connect:
  - tone -> limiter -> output
events:
  - {at: 10ms, set: tone.amplitude, to: 2}
  - {at: 20ms, set: tone.amplitude, to: 0.25}
