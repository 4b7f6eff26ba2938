#pragma once

#include "diagnosis/verifying.hpp"

namespace tapline::harness {

/// The ways in which the golden may have to be moved to lie under the actual audio. They are found by
/// correlation, which sees through other faults. The first moves nothing. `stretch` is where to look first.
std::vector<Model> likely_alignments(const Survey& survey, Stretch stretch);

/// Guesses at how many times as fast the actual audio plays. Defined in `causes/speed.cpp`.
std::vector<double> likely_speeds(const Survey& survey);

} // namespace tapline::harness
