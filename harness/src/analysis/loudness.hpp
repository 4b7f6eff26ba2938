#pragma once

#include "analysis/clip.hpp"

#include <chrono>

/// The measures of ITU-R BS.1770, and those that EBU Tech 3341 and 3342 build on them.
namespace tapline::harness {

/// The integrated loudness in LUFS, with each channel weighted by its speaker in the layout. It is minus
/// infinity if the clip is too quiet, or shorter than 400 ms.
double measure_loudness(const Clip& clip, ChannelLayout layout);

inline constexpr std::chrono::milliseconds momentary_span{400};
inline constexpr std::chrono::milliseconds short_term_span{3000};

/// The ungated loudness in LUFS of the loudest stretch that lasts for `span`, which is one of the two above.
/// The clip must be at least that long.
double measure_greatest_loudness(const Clip& clip, ChannelLayout layout, std::chrono::milliseconds span);

/// The loudness range in LU, or none if no stretch of `short_term_span` reaches -70 LUFS.
std::optional<double> measure_loudness_range(const Clip& clip, ChannelLayout layout);

/// The largest level at and between the clip's samples, with silence before and after its file.
double measure_true_peak(const Clip& clip);

} // namespace tapline::harness
