#pragma once

#include <span>
#include <vector>

namespace tapline::harness {

/// Interpolates between the two nearest ranks. Each of these needs at least one value.
double percentile(std::vector<double> values, double share);
double median(std::vector<double> values);
double mean(std::span<const double> values);
/// Of a sample; 0 for one value.
double standard_deviation(std::span<const double> values);

/// To this many significant digits.
double rounded(double value, int digits);

struct Estimate {
    double value = 0;
    /// Its 95% confidence interval.
    double low = 0;
    double high = 0;
};

/// With fewer, no interval reaches 95%.
inline constexpr std::size_t fewest_for_interval = 6;

/// The centre of symmetric noise of any shape: the Hodges-Lehmann estimate, with the exact interval of
/// Wilcoxon's signed-rank test.
Estimate centre_of(std::span<const double> values);

} // namespace tapline::harness
