#pragma once

#include "analysis/clip.hpp"

/// The two measures of ITU-R BS.1770.
namespace tapline::harness {

/// The integrated loudness in LUFS, with each channel weighted by its speaker in the layout. It is minus
/// infinity if the clip is too quiet, or shorter than 400 ms.
double measure_loudness(const Clip& clip, ChannelLayout layout);

/// The largest level at and between the clip's samples, with silence before and after its file.
double measure_true_peak(const Clip& clip);

} // namespace tapline::harness
