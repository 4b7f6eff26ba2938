#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

/// Which values meet in a block is a race, so the output is not judged.
Verdict judge_parameter_calls(const CheckContext& context) {
    if (!context.outline().can_take(Stress::parameter_calls)) {
        return {Grade::skipped, "it is not a plugin whose parameters may be set by a call while it renders"};
    }
    Verdict verdict = failing_on_error([&] {
        context.take(under(Stress::parameter_calls));
        return Verdict{.message = "it runs"};
    });
    verdict.message = "with parameters set from another thread, " + verdict.message;
    return blame_stress(context, verdict);
}

} // namespace

constinit const ConformanceCheck parameter_calls_check{
    .id = "parameter_calls",
    .help = "A VST3 plugin crashes or hangs when its main thread sets parameters, as an editor does, while "
            "another thread renders",
    .trials = automation_trials,
    .without_trials = "it has no parameters with a range that can be automated",
    .judge = judge_parameter_calls};

} // namespace tapline::harness
