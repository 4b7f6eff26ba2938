#pragma once

#include <span>
#include <vector>

/// Each function that takes values needs at least one.
namespace tapline::harness {

/// `share` is from 0 to 1. It interpolates between the two nearest ranks.
double percentile(std::vector<double> values, double share);
double median(std::vector<double> values);
double mean(std::span<const double> values);
/// The sample standard deviation, or 0 for a single value.
double standard_deviation(std::span<const double> values);

/// Rounds to this many significant digits.
double rounded(double value, int digits);

struct Estimate {
    double value = 0;
    /// The ends of its 95% confidence interval.
    double low = 0;
    double high = 0;
};

/// With fewer values than this, even their whole range is not a 95% interval.
inline constexpr std::size_t fewest_for_interval = 6;

/// The centre of symmetric noise of any shape: the Hodges-Lehmann estimate, with the exact interval of
/// Wilcoxon's signed-rank test.
Estimate centre_of(std::span<const double> values);

} // namespace tapline::harness
