#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

std::vector<Trial> reset_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = interrupted_trials(subject);
    // These lengths are chosen as that of the first is. They let a delay line of some seconds fill.
    trials.push_back(interrupted_trial(125'669));
    trials.back().values = opened_values(subject);
    if (ParameterValues values = far_values(subject); !values.empty()) {
        trials.push_back(interrupted_trial(77'681));
        trials.back().values = std::move(values);
    }
    return trials;
}

/// A take that comes after a whole render and a reset.
Variation after_a_reset(const SubjectOutline& subject) {
    if (!subject.has_own_length) {
        return {.rendering = {.after_reset = true}};
    }
    // A unit that changes the duration does its work as the engine starts, and is reset between two starts.
    return {.before = [](const PreparedScenario& prepared) {
        record(prepared, {}, [](std::size_t, ConstAudioView) {});
    }};
}

/// Whether a reset leaves a used unit as it leaves a new one, which an adapter may not have reset yet.
bool forgets_its_past(const CheckContext& context) {
    const Take renewed = context.take({.before = [&](const PreparedScenario& prepared) {
        prepared.unit_of(context.spec().name).schedule(SampleTime{0}, action::Reset{});
    }});
    return compare_takes(renewed, context.take(after_a_reset(context.outline()))).grade == Grade::passed;
}

Verdict judge_reset(const CheckContext& context) {
    const auto judge_it = [&] {
        Verdict verdict = judge_fresh_start(context, {"after a reset", after_a_reset(context.outline())},
                                            "after a reset it gives the same bits again");
        if (verdict.grade == Grade::failed && !context.outline().plugin && forgets_its_past(context)) {
            verdict.grade = Grade::warning;
            verdict.message =
                "a reset makes it forget what it has heard, but leaves it unlike a new one, so " +
                verdict.message;
        }
        return verdict;
    };
    // Unusual values may break it without any reset, which is the matter of other checks.
    return blame_stress(context, failing_on_error(judge_it));
}

} // namespace

constinit const ConformanceCheck reset_check{
    .id = "reset",
    .help =
        "After a reset in the middle of the sound, the same input gives other output than it first did. That "
        "is tried at three odd lengths, and with the parameters away from their defaults",
    .trials = reset_trials,
    .judge = judge_reset};

} // namespace tapline::harness
