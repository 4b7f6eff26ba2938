# The input's frames after an xrun do not follow on, so a processing tap behind it starts a new stream.
tapline: 1
duration: 2000
nodes:
  level: {type: gain}
connect:
  - input -> level -> output
processing_taps:
  echo: {source: input, processor: {type: delay, time: 50}}
device:
  backend: sim
  period: 250
  input: ../audio/chirp.wav
  faults:
    - {at: 1000, xrun: 500}
taps:
  output: {store: hash}
expect:
  - {log: {kind: start_of_stream, node: echo}, count: 2}
  - {log: {kind: start_of_stream, node: echo, at: 1000}}
