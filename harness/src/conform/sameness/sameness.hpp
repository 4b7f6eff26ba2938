#pragma once

#include "conform/check.hpp"

namespace tapline::harness {

/// A way of rendering that must not change the output.
struct SamenessAttempt {
    /// Completes "its output changes ...", as in "after a reset".
    std::string circumstances;
    Variation variation;
};

/// Whether a difference is first checked against a second plain take, so that a unit whose output is random
/// is not blamed for the variation.
enum class Randomness : std::uint8_t { hinders, fails };

/// Compares each attempt with a plain take. A difference at rounding level is a warning.
Verdict judge_sameness(const CheckContext& context, const std::vector<SamenessAttempt>& attempts,
                       const std::string& pass_message, Randomness randomness = Randomness::hinders);

} // namespace tapline::harness
