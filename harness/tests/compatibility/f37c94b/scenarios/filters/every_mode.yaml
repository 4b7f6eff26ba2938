# The impulse response of each biquad mode. Tapped nodes need not reach the output.
tapline: 1
duration: 512
nodes:
  click:     {type: impulse}
  lowpass:   &filter {type: biquad, mode: lowpass, frequency: 2kHz, q: 2, gain: 6dB}
  highpass:  {<<: *filter, mode: highpass}
  bandpass:  {<<: *filter, mode: bandpass}
  notch:     {<<: *filter, mode: notch}
  allpass:   {<<: *filter, mode: allpass}
  peaking:   {<<: *filter, mode: peaking}
  lowshelf:  {<<: *filter, mode: lowshelf}
  highshelf: {<<: *filter, mode: highshelf}
connect:
  - click -> lowpass
  - click -> highpass
  - click -> bandpass
  - click -> notch
  - click -> allpass
  - click -> peaking
  - click -> lowshelf
  - click -> highshelf
taps:
  lowpass:
  highpass:
  bandpass:
  notch:
  allpass:
  peaking:
  lowshelf:
  highshelf:
