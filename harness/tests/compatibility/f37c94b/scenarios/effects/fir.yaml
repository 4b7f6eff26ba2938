# A linear-phase filter declares half its length as latency.
tapline: 1
nodes:
  click:  {type: impulse}
  smooth: {type: fir, coefficients: [0.0625, 0.25, 0.375, 0.25, 0.0625], latency: 2}
connect:
  - click -> smooth -> output
