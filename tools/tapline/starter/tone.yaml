# yaml-language-server: $schema=../tapline.schema.json
tapline: 1
duration: 0.5s
nodes:
  tone:    {type: sine, frequency: 440, amplitude: -6dB}
  lowpass: {type: biquad, mode: lowpass, frequency: 2000}
  level:   {type: gain, gain: -3dB}
connect:
  - tone -> lowpass -> level -> output
taps:
  filtered: {node: lowpass}
  output: {node: output}
expect:
  - {tap: output, from: 100ms, frequency: 440, peak: {max: -6dB}}
