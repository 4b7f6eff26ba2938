# Written by `tapline update`.
tapline: 1
scenario: "c2cac589ac205ee67f2291b2c4879c48"
node_hashes:
  centre: "c2757784ac07a928"
  output: "12c35b92aae81e49"
  stereo: "3f088a650b4e8bd0"
  surround: "1516678fac4fcad9"
taps:
  output:
    sample_rate: 48000
    channels: 2
    frames: 960
    hash: "ba65071dd296bec829ac534de9d209cc"
    store: audio
    buffers:
      - {sample_time: 0, host_time_ns: 0, frames: 960, count: 1}
nodes:
  centre:
    latency_frames: 0
    presentation_latency_frames: 0
  input:
    latency_frames: 0
    presentation_latency_frames: 0
  output:
    latency_frames: 0
    presentation_latency_frames: 0
  stereo:
    latency_frames: 0
    presentation_latency_frames: 0
  surround:
    latency_frames: 0
    presentation_latency_frames: 0
log: []
