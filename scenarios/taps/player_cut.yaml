# A player's cut to another segment starts a new stream in a processing tap. Its gapless join at 300 does not.
tapline: 1
nodes:
  deck:
    type: player
    segments:
      - {path: ../audio/chirp.wav, frames: 300}
      - {path: ../audio/chirp.wav, offset: 300}
      - {path: ../audio/chirp.wav, offset: 5000, frames: 400, at: 600, mode: interrupt}
connect:
  - deck -> output
processing_taps:
  echo: {source: deck, processor: {type: delay, time: 50}}
taps:
  output: {store: hash}
expect:
  - {log: {kind: start_of_stream, node: echo}, count: 2}
  - {log: {kind: start_of_stream, node: echo, at: 600}}
  - {log: {kind: end_of_stream, node: echo, at: 1050}}
  - {tap: output, from: 600, to: 650, silent: true}
