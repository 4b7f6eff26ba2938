#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/guesses.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {

std::optional<Cause> mere_rounding(const Survey& survey) {
    constexpr double ninety_decibels_down = 3.2e-5;
    constexpr double step_of_16_bits = 3.1e-5;
    const double peak = survey.of_golden.peak;
    // In a very quiet signal, even one step of 16 bits is more than rounding.
    if (survey.largest_error >
        std::max(peak * ninety_decibels_down, std::min(step_of_16_bits, peak / 1000))) {
        return std::nullopt;
    }
    const double db = largest_error_in_decibels(survey);
    return rounding_cause.cause(survey.largest_error == 0 ? "zeros of the other sign"
                                                          : fmt::format("rounding errors of up to {} dB", db),
                                db);
}

constinit const CauseKind rounding_cause{
    .name = "rounding",
    .help = "The difference is as small as rounding error: no error is above -90 dB relative to the peak, or "
            "above one step of a 16-bit sample",
    .figures = {{"db", DetailType::number, "The largest error, in decibels"}}};

} // namespace tapline::harness
