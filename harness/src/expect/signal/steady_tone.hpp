#pragma once

#include "analysis/measures.hpp"
#include "expect/judgement.hpp"

#include <functional>

namespace tapline::harness {

/// Finds the strongest sine in each stretch of up to 65536 frames of one channel, and examines that. Returns
/// the first shortfall with its frame. A stretch without a steady tone is one too.
std::optional<Shortfall>
examine_steady_tone(const Clip& channel, const std::function<std::optional<Shortfall>(const Tone&)>& examine);

} // namespace tapline::harness
