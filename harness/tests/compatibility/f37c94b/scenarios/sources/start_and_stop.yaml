# Generators sound from start to stop. With no duration, the last stop ends the render.
tapline: 1
nodes:
  first:  {type: sine, frequency: 500, amplitude: 0.4, start: 100, stop: 30ms}
  second: {type: constant, value: 0.25, start: 20ms, stop: 50ms}
  click:  {type: impulse, at: 777, amplitude: 0.3}
connect:
  - first -> output
  - second -> output
  - click -> output
