tapline: 1
modules: [echo_units]
duration: 1s
nodes:
  hiss: {type: noise}
  echo: {type: echo}
connect:
  - hiss -> echo -> output
events:
  - {at: 0.5s, set: echo.feedback, to: 0.9, ramp: 10ms}
golden: none
expect:
  - {node: echo, conforms: realtime_safe}
