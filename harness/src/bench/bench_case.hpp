#pragma once

#include "bench/measurement.hpp"
#include "bench/repetition.hpp"

namespace tapline::harness {

struct Benching {
    std::size_t repetitions = 5;
    /// All but the scenario.
    Repetition each;
    /// Another build of a module or a plugin, or a folder of them; or empty.
    std::filesystem::path baseline;
};

/// Times the scenario, and holds it to its budget. It never throws.
Measurement bench_case(const Case& scenario, const Benching& benching);

} // namespace tapline::harness
