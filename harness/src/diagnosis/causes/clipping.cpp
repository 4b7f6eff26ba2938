#include "analysis/levels.hpp"
#include "diagnosis/cause_kinds.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Cause> clipping_in(const Survey& /*survey*/, const Explanation& explanation) {
    if (explanation.clipped_samples == 0) {
        return {};
    }
    return {clipping_cause.cause(fmt::format("clipped at {:.1f} dB in {}", decibels(explanation.clip_level),
                                             counted(explanation.clipped_samples, "sample")),
                                 to_four_digits(explanation.clip_level), explanation.clipped_samples)};
}

} // namespace

constinit const CauseKind clipping_cause{
    .name = "clipping",
    .help = "The audio is clipped at some level",
    .figures = {{"level", DetailType::number, "The clipping level, as a linear value"},
                {"samples", DetailType::integer, "How many samples are clipped"}},
    .read_from = clipping_in};

} // namespace tapline::harness
