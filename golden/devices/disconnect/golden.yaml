# Written by `tapline update`.
tapline: 1
scenario: "73d3f652b509dd5063cce3f073b6556f"
taps:
  device:
    sample_rate: 48000
    channels: 1
    frames: 4560
    hash: "2583a2db7b8df6c14ae0421772562230"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 4}
      - {sample_time: 4096, host_time_ns: 85333333, frames: 464, count: 1}
  output:
    sample_rate: 48000
    channels: 1
    frames: 3600
    hash: "0c59da3fa456bed405641f8b45daa5ab"
    store: hash
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 1024, count: 1}
      - {sample_time: 1024, host_time_ns: 21333333, frames: 176, count: 1}
      - {sample_time: 2160, host_time_ns: 45000000, frames: 1024, count: 2}
      - {sample_time: 4208, host_time_ns: 87666667, frames: 352, count: 1}
nodes:
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  tone:
    latency_frames: 0
    presentation_latency_frames: 0
log:
  - {at: 1200, kind: "device_disconnect"}
  - {at: 1200, kind: "device_reconnect", frames: 960}
  - {at: 3600, kind: "device_lost"}
