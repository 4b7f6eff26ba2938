#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Trial> sample_rate_trials(const SubjectOutline& /*subject*/) {
    std::vector<Trial> trials;
    for (const std::int64_t rate : {44'100, 96'000, 192'000, 22'050, 8000, 384'000}) {
        Trial& trial = trials.emplace_back(music_trial(12'000, 16'000));
        trial.rate = rate;
        trial.circumstances = fmt::format("at {} Hz", rate);
        trial.is_optional = rate < 44'100 || rate > 192'000;
    }
    return trials;
}

} // namespace

constinit const ConformanceCheck sample_rates_check{
    .id = "sample_rates",
    .help = "The plugin or unit does not run, or outputs a NaN or an infinity, at 44100, 96000 or 192000 Hz. "
            "The same problem at 8000, 22050 or 384000 Hz is a warning",
    .trials = sample_rate_trials,
    .judge = judge_finite};

} // namespace tapline::harness
