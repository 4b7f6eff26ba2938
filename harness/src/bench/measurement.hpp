#pragma once

#include "analysis/statistics.hpp"
#include "bench/counters.hpp"
#include "run/result.hpp"
#include "scenario/model/budget.hpp"

#include <algorithm>

namespace tapline::harness {

/// Times and counters by their names in the JSON.
using Figures = std::map<std::string, double, std::less<>>;

/// What `tapline bench` learnt of one scenario.
struct Measurement {
    Result result;
    /// None, unless all succeeded.
    std::vector<Figures> repetitions;
    /// Its time over the baseline's.
    std::optional<Estimate> ratio;
    /// Google Benchmark's account of the machine, as JSON.
    std::string context;

    /// One value for each repetition.
    std::vector<double> all(std::string_view figure) const;
    double usual(std::string_view figure) const { return median(all(figure)); }
    /// The most that any repetition made.
    double allocations() const { return std::ranges::max(all(counter::allocations)); }
    /// Of the figures with this prefix, the largest first.
    std::vector<std::pair<std::string, double>> by_node(std::string_view prefix) const;
};

/// Fails the result for each limit that is passed.
void hold_to(const Budget& budget, Measurement& measurement);

/// With the aggregates that Google Benchmark gives for repetitions.
void write_benchmark_json(std::span<const Measurement> measurements, std::ostream& out);

/// "2.43 ms"
std::string as_time(double nanoseconds);
/// To three digits, and never with an exponent.
std::string as_figure(double value);

} // namespace tapline::harness
