#include "analysis/statistics.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// How many of the lowest sums of signed ranks together have a chance of at most 2.5%.
std::size_t unlikely_rank_sums(std::size_t count) {
    std::vector<double> chances((count * (count + 1) / 2) + 1);
    chances[0] = 1;
    for (std::size_t rank = 1; rank <= count; ++rank) {
        for (std::size_t sum = (rank * (rank + 1) / 2) + 1; sum-- > 0;) {
            chances[sum] = (chances[sum] + (sum >= rank ? chances[sum - rank] : 0)) / 2;
        }
    }
    std::partial_sum(chances.begin(), chances.end(), chances.begin());
    return static_cast<std::size_t>(std::ranges::upper_bound(chances, 0.025) - chances.begin());
}

} // namespace

double percentile(std::vector<double> values, double share) {
    const double rank = share * static_cast<double>(values.size() - 1);
    const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::ranges::nth_element(values, below);
    const double part = rank - std::floor(rank);
    return part == 0 ? *below : std::lerp(*below, *std::min_element(below + 1, values.end()), part);
}

double median(std::vector<double> values) {
    return percentile(std::move(values), 0.5);
}

double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double standard_deviation(std::span<const double> values) {
    double squares = 0;
    for (const double middle = mean(values); const double value : values) {
        squares += (value - middle) * (value - middle);
    }
    return values.size() < 2 ? 0 : std::sqrt(squares / static_cast<double>(values.size() - 1));
}

double rounded(double value, int digits) {
    std::array<char, 32> text{};
    const char* end =
        std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, digits - 1).ptr;
    std::from_chars(text.begin(), end, value);
    return value;
}

Estimate centre_of(std::span<const double> values) {
    std::vector<double> midpoints;
    for (std::size_t first = 0; first < values.size(); ++first) {
        for (const double second : values.subspan(first)) {
            midpoints.push_back((values[first] + second) / 2);
        }
    }
    std::ranges::sort(midpoints);
    const std::size_t outside = std::max<std::size_t>(unlikely_rank_sums(values.size()), 1) - 1;
    return {.value = median(midpoints),
            .low = midpoints[outside],
            .high = midpoints[midpoints.size() - 1 - outside]};
}

} // namespace tapline::harness
