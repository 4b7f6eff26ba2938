#include "analysis/latency.hpp"

#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"

namespace tapline {

std::optional<MeasuredLatency> measure_latency(ConstAudioView dry, ConstAudioView wet) {
    const std::span<const float> early = loudest_channel(dry);
    const std::span<const float> late = loudest_channel(wet);
    const double energies = energy_of(early) * energy_of(late);
    if (!std::isnormal(energies)) {
        return std::nullopt;
    }
    std::vector<double> likeness = correlate(early, late);
    for (double& sum : likeness) {
        sum = std::abs(sum);
    }
    const auto best = std::ranges::max_element(likeness);
    const auto lag_of = [&](auto place) { return (place - likeness.begin()) - (std::ssize(early) - 1); };
    const auto is_below = [&](double share) {
        return [limit = *best * share](double sum) { return sum < limit; };
    };
    // Rivals lie outside the best lag's own lobe.
    const auto after = std::find_if(best, likeness.end(), is_below(0.7));
    const auto before = std::find_if(std::make_reverse_iterator(best), likeness.rend(), is_below(0.7));
    return MeasuredLatency{.frames = lag_of(best),
                           .confidence = std::min(1.0, *best * *best / energies),
                           .is_distinct = std::all_of(after, likeness.end(), is_below(0.9)) &&
                                          std::all_of(before, likeness.rend(), is_below(0.9)),
                           .onset = lag_of(std::ranges::find_if_not(likeness, is_below(0.001)))};
}

} // namespace tapline
