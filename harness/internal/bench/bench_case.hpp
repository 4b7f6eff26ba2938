#pragma once

#include "bench/measurement.hpp"

#include <chrono>

namespace tapline::harness {

/// How `tapline bench` times each scenario.
struct Benching {
    std::size_t repetitions = 5;
    /// The frames in each block, or 0 for the scenario's own.
    std::int64_t block_size = 0;
    /// How long each repetition goes on rendering, and how long one render may take.
    std::chrono::milliseconds least_time{100};
    std::chrono::milliseconds patience{60'000};
    /// Another build of a module or a plugin to compare with, or a folder of them. It is empty for no
    /// comparison.
    std::filesystem::path baseline;
};

/// Times the scenario and checks its budget. Whatever goes wrong is reported in the result, and is not
/// thrown.
Measurement bench_case(const Case& scenario, const Benching& benching);

} // namespace tapline::harness
