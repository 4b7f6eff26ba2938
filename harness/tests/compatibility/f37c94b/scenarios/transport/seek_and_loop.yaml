# A file and some notes follow the transport as it loops, stops, records and seeks.
tapline: 1
duration: 4000
transport: {tempo: 882}
nodes:
  voice: {type: file, path: ../audio/speech.flac, offset: 5000}
  notes: {type: notes, notes: [{note: A4, at: 0.25beats}]}
connect:
  - voice -> output
events:
  - {at: 0, loop: {from: 0.2beats, to: 0.6beats}}
  - {at: 1700, loop: off}
  - {at: 2200, play: false}
  - {at: 2300, record: true}
  - {at: 2500, play: true}
  - {at: 3001, seek: 1s}
taps:
  notes:
  output:
