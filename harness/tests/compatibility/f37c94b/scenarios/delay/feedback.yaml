# A loop through a delay that is shorter than a block.
tapline: 1
duration: 50ms
nodes:
  pluck:  {type: noise, stop: 109, amplitude: 0.5}
  string: {type: mixer}
  line:   {type: delay, time: 109}
  damp:   {type: fir, coefficients: [0.495, 0.495]}
connect:
  - pluck -> string -> output
  - string -> line -> damp -> string
