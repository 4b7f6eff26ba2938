#pragma once

#include "conform/check.hpp"

namespace tapline::harness {

/// A way of rendering that must not change the output.
struct SamenessAttempt {
    /// Completes "its output changes ...", as in "after a reset".
    std::string circumstances;
    Variation variation;
    /// A plugin may decline to start in this way, which is then only a warning.
    bool may_be_refused = false;
};

/// Whether a difference is first checked against a second plain take, so that a unit whose output is random
/// is not blamed for the variation.
enum class Randomness : std::uint8_t { hinders, fails };

/// Fails if two takes differ. A difference at rounding level is a warning.
Verdict compare_takes(const Take& plain, const Take& other);

/// The level of the difference between two outputs, over that of the louder one. It is 0 for two silent ones.
/// It leaves out the pieces that end before `from`.
double relative_difference(const Take& one, const Take& other, FrameCount from = 0);

/// Compares each attempt with a plain take.
Verdict judge_sameness(const CheckContext& context, const std::vector<SamenessAttempt>& attempts,
                       const std::string& pass_message, Randomness randomness = Randomness::hinders,
                       Verdict (*compare)(const Take&, const Take&) = compare_takes);

/// The same for an attempt that resets or restarts the unit. It is skipped if that makes a new instance,
/// since it could not fail.
Verdict judge_fresh_start(const CheckContext& context, const SamenessAttempt& attempt,
                          const std::string& pass_message);

} // namespace tapline::harness
