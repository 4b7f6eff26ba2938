# Each capture callback takes 8 ms: the watchdog barks, and the device overruns.
tapline: 1
duration: 1024
nodes:
  tone: {type: sine, frequency: 440}
connect:
  - tone -> output
device:
  backend: sim
  period: 256
  loopback: true
  capture: {low_latency: true, callback_time: 8ms, watchdog: 2ms}
taps:
  capture:
