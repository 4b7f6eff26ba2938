#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Cause> length_in(const Survey& survey, const Explanation& explanation) {
    Warp warp = explanation.model.warp;
    warp.shift += std::ranges::max(explanation.model.channels, {}, &ChannelMap::lateness).lateness;
    const std::optional<Cause> length = change_of_length(survey, warp);
    return length ? std::vector{*length} : std::vector<Cause>{};
}

} // namespace

std::optional<Cause> change_of_length(const Survey& survey, const Warp& warp) {
    const std::int64_t more = (survey.actual.frames() - survey.golden.frames()).count();
    // Converters round their length in different ways, and some keep or lose a little at the end.
    const double slack = (warp.is_whole() ? 0.5 : 1.5) + (warp.is_other_speed() ? 64 : 0);
    const auto is_moved = [&](double frames) { return std::abs(static_cast<double>(more) - frames) < slack; };
    if (more == 0 || is_moved(warp.lag_at(survey.frames())) ||
        is_moved(warp.lag_at(survey.frames()) - warp.shift)) {
        return std::nullopt;
    }
    return length_cause.cause(
        fmt::format("{} {}", counted(std::abs(more), "frame"), more > 0 ? "longer" : "shorter"), more);
}

constinit const CauseKind length_cause{
    .name = "length",
    .help = "The audio is longer or shorter. This is not listed if a `shift`, a `slip` or a different speed "
            "explains the length",
    .figures = {{"frames", DetailType::integer,
                 "How many frames longer the audio is. A negative value means shorter"}},
    .read_from = length_in,
    .cost = 0.5};

} // namespace tapline::harness
