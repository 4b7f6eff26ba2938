#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace tapline::harness {

using NodeCosts = std::map<std::string, double>;

/// One benchmark in one run. All times are in nanoseconds.
struct Timing {
    double time = 0;
    /// The time of a fixed workload in the same run, or 0 if there was none.
    double calibration = 0;
    NodeCosts nodes;
};

/// What one file of Google Benchmark's JSON holds.
struct Timings {
    /// These two come from the file's `context`, and may be empty.
    std::string cpu_model;
    std::string host_name;
    std::map<std::string, Timing> benchmarks;
    std::vector<std::string> warnings;
    /// The benchmarks that reported an error.
    std::set<std::string> failed;
};

/// Takes the median of each benchmark's repetitions from Google Benchmark's JSON. `calibration` may name the
/// one to measure the others by. Throws `std::runtime_error`.
Timings parse_timings(std::string_view json, const std::string& calibration = {});

} // namespace tapline::harness
