#pragma once

#include "diagnosis/diagnosis.hpp"
#include "diagnosis/verifying.hpp"

namespace tapline::harness {

std::vector<Cause> causes_in(const Survey& survey, const Explanation& explanation);
/// For a difference that nothing explains: `rounding` if it is small enough, else `other`.
Cause unexplained(const Survey& survey);
/// None if the lengths are the same, or differ by what the warp has moved.
std::optional<Cause> change_of_length(const Survey& survey, const Warp& warp = {});

} // namespace tapline::harness
