# The canceller learns a room, and removes its echo. The room is made up: a direct path, then 30 ms of fading noise.
tapline: 1
modules: [libraries]
engine: {sample_rate: 16000}
duration: 8s
device: {backend: sim, period: 10ms, loopback: true, echo: room.wav, input_latency: 2ms}
nodes:
  far: {type: noise, amplitude: 0.25}
  aec: {type: speex_echo}
connect:
  - far -> output
  - far -> aec.far
  - input -> aec.near
taps: {heard: input, left_over: aec}
golden: none
expect:
  - {tap: heard, from: 7s, rms: {min: -30dB}}
  - {tap: left_over, from: 7s, rms: {max: -65dB}}
