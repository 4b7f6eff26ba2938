#pragma once

#include <map>
#include <optional>
#include <string>

namespace tapline::harness {

/// What `tapline bench` holds a scenario to. Shares are in per cent.
struct Budget {
    /// The only lower bound.
    std::optional<double> realtime_factor;
    /// Of a block's own duration.
    std::optional<double> median_block;
    std::optional<double> p99_block;
    std::optional<double> worst_block;
    /// In MB.
    std::optional<double> memory;
    std::optional<double> allocations;
    /// Beyond the baseline's time.
    std::optional<double> slowdown;
    /// Of the scenario's duration.
    std::map<std::string, double> nodes;
};

} // namespace tapline::harness
