# The resampler is as late as it says, and its output holds the whole of its input.
tapline: 1
modules: [libraries]
nodes:
  hiss: {type: noise, amplitude: 0.25, sample_rate: 48000, stop: 1s}
  down: {type: speex_resampler, sample_rate: 16000}
connect:
  - hiss -> down -> output
taps: {dry: hiss, wet: down}
golden: none
expect:
  - {latency: {from: dry, to: wet}, frames: declared}
  - {node: down, priming: {trailing_frames: 0}}
  - {tap: wet, frames: 16040}
