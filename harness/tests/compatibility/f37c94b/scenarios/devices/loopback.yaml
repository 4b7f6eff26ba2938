# The input hears the output a period and both latencies later, quieter and with noise.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device:
  backend: sim
  period: 128
  format: int24
  output_latency: 70
  input_latency: 33
  loopback: true
  input_gain: -6dB
  input_noise: -80dB
taps:
  input:
