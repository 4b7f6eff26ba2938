# A delay used as an effect has no latency, and its tail lengthens the render.
tapline: 1
nodes:
  beep:  {type: sine, frequency: 2kHz, amplitude: 0.5, stop: 10ms}
  echo:  {type: delay, time: 25ms}
  quiet: {type: gain, gain: -9dB}
connect:
  - beep -> output
  - beep -> echo -> quiet -> output
