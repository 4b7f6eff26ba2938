# A mixer lines a dry path up with one through a limiter and two converters.
tapline: 1
duration: 800
nodes:
  click:   {type: impulse, at: 10, amplitude: 0.25}
  down:    {type: converter, sample_rate: 24000, prime: none}
  limiter: {type: limiter, lookahead: 1ms}
  up:      {type: converter, sample_rate: 48000, prime: none}
  mix:     {type: mixer, compensate_latency: true}
connect:
  - click -> mix.0 -> output
  - click -> down -> limiter -> up -> mix.1
