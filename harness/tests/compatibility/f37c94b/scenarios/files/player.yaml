# Segments queue, loop and interrupt, and the log pins each completion.
tapline: 1
nodes:
  player:
    type: player
    segments:
      - {path: ../audio/speech.flac, offset: 3000, frames: 500}
      - {path: ../audio/speech.flac, offset: 6000, frames: 300, loop: true}
      - {path: ../audio/speech.flac, offset: 9000, frames: 2000, at: 1000, mode: interrupt_at_loop}
      - {path: ../audio/speech.flac, offset: 20000, frames: 400, at: 2000, mode: interrupt}
connect:
  - player -> output
