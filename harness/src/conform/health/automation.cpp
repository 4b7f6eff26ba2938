#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// Sets every parameter at once, again and again, since some faults need two values to meet.
Trial combination_trial(const SubjectOutline& subject) {
    constexpr std::int64_t hold = 1024;
    const std::vector<std::size_t> movable = subject.automatable_parameters();
    const std::int64_t rounds = std::clamp<std::int64_t>(600 / std::ssize(movable), 2, 24);
    Trial trial = music_trial(rounds * hold, rounds * hold);
    trial.circumstances = "with all parameters changed at once";
    TrialDice dice;
    for (std::int64_t round = 0; round < rounds; ++round) {
        for (const std::size_t index : movable) {
            const double share = round % 2 == 0 ? dice.share() : std::round(dice.share());
            trial.changes.push_back(
                parameter_change(round * hold, subject.parameters[index], subject.value_at(index, share)));
        }
    }
    return trial;
}

std::vector<Trial> all_automation_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = automation_trials(subject);
    if (subject.automatable_parameters().size() > 1) {
        trials.push_back(combination_trial(subject));
    }
    return trials;
}

Verdict judge_automation(const CheckContext& context) {
    return judge_finite_take(context.take({.rendering = {.random_blocks = true}}));
}

} // namespace

constinit const ConformanceCheck automation_check{
    .id = "automation",
    .help =
        "The output contains a NaN or an infinity during a fixed sequence of random parameter changes, ramps "
        "and block sizes, or when all parameters change at once, including to the ends of their ranges",
    .trials = all_automation_trials,
    .without_trials = "it has no parameters with a range that can be automated",
    .judge = judge_automation};

} // namespace tapline::harness
