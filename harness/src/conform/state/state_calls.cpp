#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "conform/state/snapshot.hpp"

namespace tapline::harness {
namespace {

Verdict judge_state_calls(const CheckContext& context) {
    if (!context.outline().can_take(Stress::state_calls)) {
        return {Grade::skipped, "it is not a plugin whose state may be used while it renders"};
    }
    return blame_state_stress(
        context, judge_survival(context, "with state calls from another thread", under(Stress::state_calls)));
}

} // namespace

constinit const ConformanceCheck state_calls_check{
    .id = "state_calls",
    .help = "A plugin crashes, hangs or outputs a NaN or an infinity when its state is saved and restored "
            "while another thread renders",
    .trials = short_trials,
    .judge = judge_state_calls};

} // namespace tapline::harness
