#pragma once

#include "diagnosis/verifying.hpp"

namespace tapline::harness {

/// Fits models to the difference and returns the simplest that accounts for it, with what that leaves.
/// Returns none if no cause can be named with confidence.
std::optional<Explanation> estimate(const Survey& survey);

} // namespace tapline::harness
