#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Cause> length_in(const Survey& survey, const Explanation& explanation) {
    const std::optional<Cause> length = change_of_length(survey, explanation.model.warp);
    return length ? std::vector{*length} : std::vector<Cause>{};
}

} // namespace

std::optional<Cause> change_of_length(const Survey& survey, const Warp& warp) {
    const std::int64_t more = (survey.actual.frames() - survey.golden.frames()).count();
    const auto is_moved = [&](double frames) {
        return std::abs(static_cast<double>(more) - frames) < (warp.is_whole() ? 0.5 : 1.5);
    };
    if (more == 0 || is_moved(warp.lag_at(survey.frames())) ||
        is_moved(warp.lag_at(survey.frames()) - warp.shift)) {
        return std::nullopt;
    }
    return length_cause.cause(
        fmt::format("{} {}", counted(std::abs(more), "frame"), more > 0 ? "longer" : "shorter"), more);
}

constinit const CauseKind length_cause{
    .name = "length",
    .help = "The audio is longer or shorter. A length that a shift or a slip accounts for is not listed",
    .figures = {{"frames", DetailType::integer, "How much longer it is, or if negative shorter"}},
    .read_from = length_in,
    .cost = 0.5};

} // namespace tapline::harness
