#include "analysis/latency.hpp"

#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"

#include <numbers>

namespace tapline {
namespace {

/// How far from `place` the band-limited curve through the sums peaks.
double peak_offset(std::span<const double> sums, std::ptrdiff_t place) {
    constexpr std::ptrdiff_t reach = 32;
    const auto height = [&](double offset) {
        double sum = 0;
        for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(0, place - reach);
             i <= std::min(std::ssize(sums) - 1, place + reach); ++i) {
            const double angle = std::numbers::pi * (static_cast<double>(i - place) - offset);
            sum += sums[static_cast<std::size_t>(i)] * (angle == 0 ? 1 : std::sin(angle) / angle) *
                   std::pow(std::cos(angle / ((2 * reach) + 2)), 4);
        }
        return std::abs(sum);
    };
    double best = 0;
    for (int hundredths = -60; hundredths <= 60; ++hundredths) {
        best = height(hundredths / 100.0) > height(best) ? hundredths / 100.0 : best;
    }
    return best;
}

} // namespace

std::optional<MeasuredLatency> measure_latency(ConstAudioView dry, ConstAudioView wet) {
    const std::span<const float> early = loudest_channel(dry);
    const std::span<const float> late = loudest_channel(wet);
    const double late_energy = energy_of(late);
    std::vector<double> energy_before{0};
    for (const double sample : early) {
        energy_before.push_back(energy_before.back() + (sample * sample));
    }
    if (!std::isnormal(energy_before.back() * late_energy)) {
        return std::nullopt;
    }
    // A copy that is moved partly out of view is weighed by what is left of it, which tells the periods of a
    // tone apart by where it starts.
    const std::vector<double> sums = correlate(early, late);
    const std::int64_t first_lag = 1 - std::ssize(early);
    std::vector<double> shares(sums.size());
    for (std::size_t place = 0; place < sums.size(); ++place) {
        const auto before = [&](std::int64_t frame) {
            return energy_before[static_cast<std::size_t>(std::clamp<std::int64_t>(
                frame - first_lag - static_cast<std::int64_t>(place), 0, std::ssize(early)))];
        };
        const double in_view = std::max(before(std::ssize(late)) - before(0), energy_before.back() * 1e-6);
        shares[place] = std::min(1.0, sums[place] * sums[place] / (in_view * late_energy));
    }
    const auto best = std::ranges::max_element(shares);
    const auto is_below = [&](double part) {
        return [limit = *best * part](double share) { return share < limit; };
    };
    const auto is_beaten = [&](double share) {
        return share < 0.8 * *best || 1 - share > (4 * (1 - *best)) + 1e-7;
    };
    // Rivals lie outside the best lag's own lobe.
    const auto after = std::find_if(best, shares.end(), is_below(0.5));
    const auto before = std::find_if(std::make_reverse_iterator(best), shares.rend(), is_below(0.5));
    return MeasuredLatency{.frames = first_lag + (best - shares.begin()),
                           .fraction = *best > 1 - 1e-9 ? 0 : peak_offset(sums, best - shares.begin()),
                           .confidence = *best,
                           .is_distinct = std::all_of(after, shares.end(), is_beaten) &&
                                          std::all_of(before, shares.rend(), is_beaten),
                           .onset = first_lag +
                                    (std::ranges::find_if_not(shares, is_below(1e-6)) - shares.begin())};
}

} // namespace tapline
