#pragma once

#include <span>
#include <vector>

namespace tapline::harness {

/// A new level stands, and so can fail a check, only after this many runs. Fewer may be outliers that happen
/// to agree.
inline constexpr std::size_t runs_to_stand = 4;

/// A change from one level of time to another.
struct LevelStep {
    /// The first run at the new level, and its 95% interval.
    std::size_t at = 0;
    std::size_t earliest = 0;
    std::size_t latest = 0;
    double before = 0;
    double after = 0;
    /// The chance that noise alone would not have made such a step anywhere in the series.
    double confidence = 0;
    /// Whether the new level has lasted long enough to trust. It can be false only for the last step.
    bool stands = true;
};

/// A series of times, fitted as level stretches with noise.
struct Trend {
    /// The level of the last stretch that stands.
    double level = 0;
    /// A standard deviation, as a share of the level.
    double noise = 0;
    std::vector<LevelStep> steps;
};

/// Finds the steps in a series. There must be at least one time, and all must be positive and in commit
/// order.
Trend find_trend(std::span<const double> times);

} // namespace tapline::harness
