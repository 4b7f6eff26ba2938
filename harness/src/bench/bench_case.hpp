#pragma once

#include "bench/measurement.hpp"
#include "bench/repetition.hpp"

namespace tapline::harness {

/// How `tapline bench` times each scenario.
struct Benching {
    std::size_t repetitions = 5;
    /// The settings of each repetition. Its file and its values are filled in for each scenario.
    Repetition each;
    /// Another build of a module or a plugin to compare with, or a folder of them. It is empty for no
    /// comparison.
    std::filesystem::path baseline;
};

/// Times the scenario and checks its budget. Whatever goes wrong is reported in the result, and is not
/// thrown.
Measurement bench_case(const Case& scenario, const Benching& benching);

} // namespace tapline::harness
