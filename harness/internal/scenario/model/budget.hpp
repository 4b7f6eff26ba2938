#pragma once

#include <map>
#include <optional>
#include <string>

namespace tapline::harness {

/// The limits that `tapline bench` enforces for a scenario. All but `realtime_factor` are upper limits.
struct Budget {
    std::optional<double> realtime_factor;
    /// The time to render a block, in per cent of the block's own duration.
    std::optional<double> median_block;
    std::optional<double> p99_block;
    std::optional<double> worst_block;
    /// The peak, in megabytes.
    std::optional<double> memory;
    std::optional<double> allocations;
    /// The time beyond the baseline's, in per cent.
    std::optional<double> slowdown;
    /// Each named node's time, in per cent of the scenario's duration.
    std::map<std::string, double> nodes;
};

} // namespace tapline::harness
