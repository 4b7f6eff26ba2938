# A bypass keeps the latency, and a reset empties the delay, each at its frame.
tapline: 1
duration: 1500
nodes:
  tone:    {type: sine, frequency: 1kHz}
  limiter: {type: limiter, ceiling: -12dB, lookahead: 1ms}
  echo:    {type: delay, time: 100}
connect:
  - tone -> limiter -> echo -> output
events:
  - {at: 301, bypass: limiter}
  - {at: 702, bypass: limiter, to: false}
  - {at: 1003, reset: echo}
  - {at: 1200, set: tone.amplitude, to: 0.1, ramp: 50}
log: [parameters]
