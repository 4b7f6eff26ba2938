tapline: 1
modules: [echo_units]
duration: 50ms
nodes:
  click: {type: impulse}
  echo:  {type: echo, feedback: 0.5}
connect:
  - click -> echo -> output
