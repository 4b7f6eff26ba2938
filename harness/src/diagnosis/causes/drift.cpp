#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Cause> drift_in(const Survey& /*survey*/, const Explanation& explanation) {
    const double slope = explanation.model.warp.slope;
    if (slope == 0 || explanation.model.warp.is_other_speed()) {
        return {};
    }
    const double ppm = to_step(-slope * 1e6, 0.01);
    return {
        drift_cause.cause(fmt::format("running {} ppm {}", std::abs(ppm), ppm > 0 ? "fast" : "slow"), ppm)};
}

} // namespace

std::optional<Warp> follow_drift(const Survey& survey, double first_lag,
                                 std::span<const std::size_t> sources) {
    constexpr std::int64_t frames = 512;
    const double loud = *std::ranges::max_element(survey.energies) / 1000;
    const auto is_loud = [&](std::int64_t frame) {
        return survey.energies[static_cast<std::size_t>((frame + (frames / 2)) / Survey::window)] > loud;
    };
    Warp warp{.shift = first_lag};
    std::optional<std::pair<std::int64_t, double>> anchor;
    const std::int64_t last = std::min(survey.of_actual.last_change, survey.frames()) - frames - 64;
    int misses = 0;
    for (std::int64_t
             start = std::max<std::int64_t>(survey.of_actual.first_change, std::llround(first_lag)) + 32,
             step = frames;
         start <= last && misses < 24; start = start < last ? std::min(start + step, last) : last + 1) {
        const std::optional<Warp> found =
            is_loud(start) ? refine_shift(survey, warp, sources, start, frames) : std::nullopt;
        misses += is_loud(start) && !found ? 1 : 0;
        step = frames;
        if (found) {
            const std::int64_t middle = start + (frames / 2);
            const double lag = found->lag_at(middle);
            // The first lag is measured again, because the slope within its window is known better by now.
            const std::optional<Warp> again =
                anchor ? refine_shift(survey, warp, sources, anchor->first - (frames / 2), frames)
                       : std::nullopt;
            anchor = again ? std::pair{anchor->first, again->lag_at(anchor->first)}
                           : anchor.value_or(std::pair{middle, lag});
            warp.slope =
                middle == anchor->first
                    ? 0
                    : std::clamp((lag - anchor->second) / static_cast<double>(middle - anchor->first),
                                 -steepest_drift, steepest_drift);
            warp.shift = lag - (warp.slope * static_cast<double>(middle));
            step = std::max(frames, middle - anchor->first);
        }
    }
    warp.shift = std::abs(warp.shift - std::round(warp.shift)) < 0.004 ? std::round(warp.shift) : warp.shift;
    return std::abs(warp.slope) * static_cast<double>(survey.frames()) > 0.02 ? std::optional{warp}
                                                                              : std::nullopt;
}

constinit const CauseKind drift_cause{
    .name = "drift",
    .help = "The audio runs fast or slow, by up to 5000 ppm",
    .figures = {{"ppm", DetailType::number,
                 "How much too fast the audio runs, in parts per million. A negative value means too slow"}},
    .read_from = drift_in};

} // namespace tapline::harness
