#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace tapline::harness {

using NodeCosts = std::map<std::string, double>;

/// One benchmark in one run. All is in nanoseconds.
struct Timing {
    double time = 0;
    /// What a fixed workload took beside it, or 0.
    double calibration = 0;
    NodeCosts nodes;
};

struct Timings {
    /// From the context, or empty.
    std::string cpu_model;
    std::string host_name;
    std::map<std::string, Timing> benchmarks;
    std::vector<std::string> warnings;
    /// Those that reported an error.
    std::set<std::string> failed;
};

/// Takes the median of each benchmark's repetitions from Google Benchmark's JSON. `calibration` may name the
/// one to measure the others by. Throws `std::runtime_error`.
Timings parse_timings(std::string_view json, const std::string& calibration = {});

} // namespace tapline::harness
