# Varying periods on a clock that starts early, runs fast and jitters.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device:
  backend: sim
  period: {min: 64, max: 512}
  start_time: -37
  drift_ppm: 120
  jitter: 0.3ms
  seed: 7
taps:
  output: {buffer_size: 1024, store: hash}
