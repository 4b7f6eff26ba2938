#include "analysis/levels.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace tapline::harness {
namespace {

std::vector<Cause> channel_swap_in(const Survey& /*survey*/, const Explanation& explanation) {
    std::vector<std::size_t> sources;
    std::ranges::transform(explanation.model.channels, std::back_inserter(sources), &ChannelMap::source);
    if (std::ranges::is_sorted(sources)) {
        return {};
    }
    return {channel_swap_cause.cause(
        sources.size() == 2 ? "its channels swapped"
                            : fmt::format("its channels in the order {}", fmt::join(sources, ", ")))};
}

} // namespace

std::vector<std::size_t> likely_sources(const Survey& survey, const Warp& warp) {
    const std::int64_t start =
        (std::ranges::max_element(survey.energies) - survey.energies.begin()) * Survey::window;
    const AudioBuffer was = warped(survey.golden, warp, start, Survey::window);
    const AudioBuffer is = survey.actual.read(start, Survey::window);
    std::vector<std::size_t> sources(is.channels());
    std::iota(sources.begin(), sources.end(), 0);
    const auto likeness_to = [&](std::size_t channel, std::size_t source) {
        const std::span<const float> golden = was.channel(source);
        const double sum = std::inner_product(golden.begin(), golden.end(), is.channel(channel).begin(), 0.0);
        return sum * sum / ((energy_of(golden) * energy_of(is.channel(channel))) + 1e-30);
    };
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
        for (std::size_t other = channel + 1; other < sources.size(); ++other) {
            if (likeness_to(channel, sources[other]) + likeness_to(other, sources[channel]) >
                likeness_to(channel, sources[channel]) + likeness_to(other, sources[other]) + 1e-6) {
                std::swap(sources[channel], sources[other]);
            }
        }
    }
    return sources;
}

constinit const CauseKind channel_swap_cause{
    .name = "channel_swap", .help = "The channels are in a different order", .read_from = channel_swap_in};

} // namespace tapline::harness
