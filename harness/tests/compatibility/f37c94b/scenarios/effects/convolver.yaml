# Speech in a small room. The response's length less one frame is the tail.
tapline: 1
nodes:
  voice: {type: file, path: ../audio/speech.flac, offset: 2000, frames: 250ms}
  room:  {type: convolver, path: ../audio/room.wav}
connect:
  - voice -> room -> output
