# Presentation latency follows the slowest path, to the output or to the end of a chain.
tapline: 1
nodes:
  click: {type: impulse}
  short: {type: delay, time: 64, report_latency: true}
  long:  {type: delay, time: 200, report_latency: true}
  probe: {type: impulse}
  meter: {type: delay, time: 32, report_latency: true}
connect:
  - click -> short -> output
  - click -> long -> output
  - probe -> meter
taps:
  output:
  meter:
