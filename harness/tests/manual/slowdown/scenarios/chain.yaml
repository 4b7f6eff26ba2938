tapline: 1
duration: 1s
modules: [costly]
nodes:
  hiss:    {type: noise}
  lowpass: {type: biquad, mode: lowpass, frequency: 2000}
  effect:  {type: costly}
connect:
  - hiss -> lowpass -> effect -> output
