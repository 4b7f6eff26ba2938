# A seek reaches a processing tap through a mixer, as late as the latency on the way. The tap's delay forgets what
# it held at that very frame, so it is silent for its 50 frames.
tapline: 1
duration: 1500
nodes:
  voice: {type: file, path: ../audio/chirp.wav}
  late: {type: delay, time: 100, report_latency: true}
  mix: {type: mixer}
connect:
  - voice -> late -> mix -> output
processing_taps:
  echo: {source: mix, processor: {type: delay, time: 50}}
events:
  - {at: 700, seek: 2000}
taps:
  output: {store: hash}
expect:
  - {log: {kind: start_of_stream, node: echo}, count: 2}
  - {log: {kind: start_of_stream, node: echo, at: 800}}
  - {tap: output, from: 799, to: 800, silent: false}
  - {tap: output, from: 800, to: 850, silent: true}
  - {tap: output, from: 850, to: 851, silent: false}
