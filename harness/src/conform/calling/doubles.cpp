#include "analysis/levels.hpp"
#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

std::vector<double> channel_energies(const Take& take) {
    std::vector<double> energies(take.output.channels());
    take.output.for_each_piece([&](ConstAudioView audio, FrameCount) {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            energies[channel] += energy_of(audio.channel(channel));
        }
    });
    return energies;
}

/// Finer arithmetic rightly changes a waveform, and feedback can enlarge that, so only a level can fail.
Verdict compare_precisions(const Take& floats, const Take& doubles) {
    constexpr double most_decibels = 1;
    constexpr double noticeable = 0.01;
    const std::vector<double> before = channel_energies(floats);
    const std::vector<double> after = channel_energies(doubles);
    if (before.size() != after.size()) {
        return {Grade::failed, "it has other channels"};
    }
    // Below -80 dB, a channel may hold nothing but the noise of its arithmetic.
    const double floor = 1e-8 * static_cast<double>(floats.output.frames().count());
    for (std::size_t channel = 0; channel < before.size(); ++channel) {
        if (const double change = decibels(std::sqrt((after[channel] + floor) / (before[channel] + floor)));
            std::abs(change) > most_decibels) {
            return {Grade::failed, fmt::format("channel {} is {:.1f} dB {}", channel, std::abs(change),
                                               change > 0 ? "louder" : "quieter")};
        }
    }
    if (const double difference = relative_difference(floats, doubles); difference > noticeable) {
        return {Grade::warning,
                fmt::format("the levels agree, but the difference is at {:.0f} dB", decibels(difference))};
    }
    return {};
}

Verdict judge_doubles(const CheckContext& context) {
    if (!context.outline().can_take(Stress::doubles)) {
        return {Grade::skipped, "it takes no 64-bit samples"};
    }
    return judge_sameness(context, {{"with 64-bit samples", under(Stress::doubles)}},
                          "64-bit samples give the same sound", Randomness::hinders, compare_precisions);
}

} // namespace

constinit const ConformanceCheck doubles_check{
    .id = "doubles",
    .help = "Processing 64-bit samples changes a channel's level by more than 1 dB. A waveform that differs "
            "by more than -40 dB is a warning",
    .judge = judge_doubles};

} // namespace tapline::harness
