#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <fmt/format.h>

namespace tapline::harness {

std::optional<Cause> non_finite_sample(const Survey& survey) {
    const std::optional<std::int64_t> in_actual = survey.of_actual.non_finite;
    const std::optional<std::int64_t> frame = in_actual ? in_actual : survey.of_golden.non_finite;
    if (!frame) {
        return std::nullopt;
    }
    return non_finite_cause.cause(
        fmt::format("a NaN or an infinity at frame {}{}", *frame, in_actual ? "" : " of the golden"), *frame);
}

constinit const CauseKind non_finite_cause{
    .name = "non_finite",
    .help = "The audio or the golden contains a NaN or an infinity",
    .figures = {{"frame", DetailType::integer, "The first frame that contains a NaN or an infinity"}}};

} // namespace tapline::harness
