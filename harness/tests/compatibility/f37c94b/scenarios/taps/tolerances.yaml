# A tolerance on the scenario holds for every tap that has none of its own.
tapline: 1
duration: 20ms
tolerance: {max_error: -90dB}
nodes:
  hiss:   {type: noise, amplitude: 0.5}
  smooth: {type: biquad, frequency: 4kHz}
connect:
  - hiss -> smooth -> output
taps:
  hiss:   {tolerance: exact}
  smooth: {tolerance: {snr: 100dB}}
  output:
