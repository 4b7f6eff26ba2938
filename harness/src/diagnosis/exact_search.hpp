#pragma once

#include "diagnosis/verifying.hpp"

namespace tapline::harness {

/// The simplest explanation that leaves no difference in any sample, if there is one.
std::optional<Explanation> explain_exactly(const Survey& survey);

} // namespace tapline::harness
