#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

std::vector<Trial> parameter_range_trials(const SubjectOutline& subject) {
    const std::vector<std::size_t> bounded = subject.bounded_parameters();
    if (bounded.empty()) {
        return {};
    }
    const std::int64_t hold = std::clamp<std::int64_t>(48'000 / std::ssize(bounded), 32, 2048);
    const std::int64_t frames = (2 * hold * std::ssize(bounded)) + 4096;
    Trial trial = music_trial(frames, frames);
    trial.circumstances = "with each parameter at its ends in turn";
    for (std::int64_t at = 0; const std::size_t index : bounded) {
        const Field& field = subject.parameters[index];
        trial.changes.push_back(parameter_change(at, field, trial_range(field)->first));
        trial.changes.push_back(parameter_change(at += hold, field, trial_range(field)->second));
        // A plugin may start between two steps, where no event can put it.
        const double start = subject.traits(index).steps > 0
                                 ? subject.value_at(index, subject.first_share(index))
                                 : subject.values[index];
        trial.changes.push_back(parameter_change(at += hold, field, start));
    }
    return {trial};
}

} // namespace

constinit const ConformanceCheck parameter_ranges_check{
    .id = "parameter_ranges",
    .help = "The output contains a NaN or an infinity when any parameter is at either end of its range",
    .trials = parameter_range_trials,
    .without_trials = "it has no parameters with a range",
    .judge = judge_finite};

} // namespace tapline::harness
