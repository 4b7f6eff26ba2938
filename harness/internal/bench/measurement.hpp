#pragma once

#include "analysis/statistics.hpp"
#include "bench/counters.hpp"
#include "run/result.hpp"
#include "scenario/model/budget.hpp"

#include <algorithm>
#include <map>
#include <ostream>
#include <span>

namespace tapline::harness {

/// Times and counters by their names in the JSON.
using Figures = std::map<std::string, double, std::less<>>;

/// What `tapline bench` learnt of one scenario.
struct Measurement {
    Result result;
    /// The figures of each repetition. It is empty if any of them failed.
    std::vector<Figures> repetitions;
    /// The scenario's time divided by the baseline's, if there was one.
    std::optional<Estimate> ratio;
    /// Google Benchmark's account of the machine, as JSON.
    std::string context;

    /// Returns the figure from each repetition, with 0 where it is missing.
    std::vector<double> all(std::string_view figure) const;
    /// Returns the median of the figure.
    double usual(std::string_view figure) const { return median(all(figure)); }
    /// Returns the most allocations that any repetition made.
    double allocations() const { return std::ranges::max(all(counter::allocations)); }
    /// Returns each node's name and median from the figures with this prefix, the largest first.
    std::vector<std::pair<std::string, double>> by_node(std::string_view prefix) const;
};

/// Adds a failure to the result for each limit that is exceeded, and sets its status.
void check_budget(const Budget& budget, Measurement& measurement);

/// Writes the measurements as Google Benchmark's JSON, with the aggregates that it gives for repetitions.
void write_benchmark_json(std::span<const Measurement> measurements, std::ostream& out);

/// Spells a time in a fitting unit, as in "2.43 ms".
std::string as_time(double nanoseconds);
/// Spells a number with three significant digits, or four from 1000 on, and never with an exponent.
std::string as_figure(double value);

} // namespace tapline::harness
