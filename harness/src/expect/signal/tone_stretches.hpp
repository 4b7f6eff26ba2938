#pragma once

#include "analysis/tone_spectrum.hpp"
#include "expect/judgement.hpp"

#include <functional>

namespace tapline::harness {

/// The spectrum in which to look for a channel's tones before they are measured.
ToneSpectrum survey_of(const Clip& channel);

/// Whether the channel is long enough to tell sines apart that differ by `spacing` hertz.
bool can_resolve(const Clip& channel, double spacing);
/// The length that it takes to do so, such as "0.25 s".
std::string spell_length_to_resolve(double spacing);

/// Examines overlapping stretches of one channel, and returns the first shortfall with its frame. The
/// stretches resolve `spacing`, or come as near to that as the channel allows.
std::optional<Shortfall>
examine_tone_stretches(const Clip& channel, double spacing,
                       const std::function<std::optional<Shortfall>(const ToneSpectrum&)>& examine);

/// A frequency to a tenth of a hertz.
std::string spell_pitch(double hertz);

} // namespace tapline::harness
