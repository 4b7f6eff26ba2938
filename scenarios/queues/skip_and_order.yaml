# A queue that is rendered from a later time, with its channels in the other order. It skips its first buffer, of
# 11025 frames, and 1000 frames of its second.
tapline: 1
tags: [ffmpeg]
nodes:
  deck:
    type: queue
    codec: flac
    from: 12025
    channel_order: R L
    buffers:
      - {path: ../audio/chirp.wav}
      - {path: ../audio/chirp.wav}
  rest:    {type: file, path: ../audio/chirp.wav, offset: 1000}
  swapped: {type: channel_map, map: [1, 0]}
connect:
  - deck -> output
  - rest -> swapped
taps:
  output:  {store: hash}
  swapped: {store: hash}
expect:
  - {tap: output, frames: 10025, equals: swapped}
  - {log: {kind: queue_buffer, node: deck, at: 0, buffer: 0}, count: 1}
  - {log: {kind: queue_buffer, node: deck, at: 10025, buffer: 1}, count: 1}
