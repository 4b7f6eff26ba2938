# The device sleeps for 20 ms, and the tone goes on where it was.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
connect:
  - tone -> output
device:
  backend: sim
  period: 256
  faults:
    - {at: 25ms, suspend: 20ms}
taps:
  device: {buffer_size: 1024}
golden: none
expect:
  - {tap: device, frames: 5760}
  - {tap: device, from: 25ms, to: 45ms, silent: true}
  - {tap: device, from: 45ms, frequency: 440}
  - {log: {kind: device_suspend, at: 25ms}, count: 1}
  - {log: {kind: device_resume, frames: 960}, count: 1}
