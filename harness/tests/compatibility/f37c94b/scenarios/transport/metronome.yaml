# Clicks follow the tempo map and the signature, and the log pins every beat.
tapline: 1
engine: {sample_rate: 8000}
duration: 10beats
transport:
  tempo: 480
  signature: 4/4
  changes:
    - {at: 4beats, tempo: 700, signature: 6/8}
nodes:
  click: {type: metronome}
connect:
  - click -> output
log: [beats]
