tapline: 1
duration: 1s
modules: [vocoder]
nodes:
  hiss:  {type: noise}
  shift: {type: vocoder}
connect:
  - hiss -> shift -> output
taps:
  dry: {node: hiss}
  wet: {node: shift}
