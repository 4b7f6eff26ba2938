#pragma once

#include <span>
#include <vector>

namespace tapline::harness {

/// A new level alarms only after this many runs: fewer may be outliers that happen to agree.
inline constexpr std::size_t runs_to_stand = 4;

struct LevelStep {
    /// The first run at the new level, and its 95% interval.
    std::size_t at = 0;
    std::size_t earliest = 0;
    std::size_t latest = 0;
    double before = 0;
    double after = 0;
    /// That noise alone would not have made such a step anywhere in the series.
    double confidence = 0;
    /// Only the last step can be too young to.
    bool stands = true;
};

/// A series as level stretches with noise.
struct Trend {
    /// Of the last stretch that stands.
    double level = 0;
    /// A standard deviation, as a share of the level.
    double noise = 0;
    std::vector<LevelStep> steps;
};

/// `times` are positive, in order, and at least one.
Trend find_trend(std::span<const double> times);

} // namespace tapline::harness
