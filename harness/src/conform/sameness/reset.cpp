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

Verdict judge_reset(const CheckContext& context) {
    Variation variation{.rendering = {.after_reset = true}};
    // A unit that changes the duration does its work as the engine starts, and is reset between two starts.
    if (context.outline().has_own_length) {
        variation = {.before = [](const PreparedScenario& prepared) {
            record(prepared, {}, [](std::size_t, ConstAudioView) {});
        }};
    }
    return blame_stress(context, failing_on_error([&] {
                            return judge_fresh_start(context, {"after a reset", variation},
                                                     "after a reset it gives the same bits again");
                        }));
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
