#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <fmt/format.h>

namespace tapline::harness {

std::optional<Cause> change_of_format(const Clip& golden, const Clip& actual) {
    if (golden.format() == actual.format()) {
        return std::nullopt;
    }
    return format_cause.cause(
        fmt::format("{} in place of {}", to_string(actual.format()), to_string(golden.format())),
        actual.rate().hz(), actual.channels());
}

constinit const CauseKind format_cause{
    .name = "format",
    .help = "The sample rate or the channel count differs",
    .figures = {{"sample_rate", DetailType::integer, "The sample rate of the actual audio"},
                {"channels", DetailType::integer, "The channel count of the actual audio"}}};

} // namespace tapline::harness
