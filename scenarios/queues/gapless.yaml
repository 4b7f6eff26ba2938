# Three buffers of ALAC: trimmed, joined, and one that waits for its start time.
tapline: 1
tags: [ffmpeg]
nodes:
  deck:
    type: queue
    codec: alac
    buffers:
      - {path: ../audio/chirp.wav, trim_end: 100}
      - {path: ../audio/chirp.wav, trim_start: 100, volume: -6dB}
      - {path: ../audio/chirp.wav, start: 1s}
    controls:
      - {at: 0, call: start}
      - {at: 10ms, call: pause}
      - {at: 20ms, call: start}
      - {at: 30ms, call: drain}
connect:
  - deck -> output
taps:
  output: {store: hash}
