# A recording that starts late and pauses; a volume is refused, since only playback has one.
tapline: 1
duration: 0.1s
nodes:
  tone: {type: sine, frequency: 440, amplitude: -6dB}
  tape:
    type: recording_queue
    codec: alaw
    buffer_bytes: 1000
    controls:
      - {at: 10ms, call: start}
      - {at: 40ms, call: pause}
      - {at: 50ms, call: start}
      - {at: 60ms, call: volume, to: 0.5}
connect:
  - tone -> tape -> output
