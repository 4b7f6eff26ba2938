#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

Verdict judge_no_transport(const CheckContext& context) {
    if (!context.outline().can_take(Stress::no_transport)) {
        return {Grade::skipped, "it is not a plugin that a host may leave without a transport"};
    }
    return blame_stress(context, judge_survival(context, "without a transport", under(Stress::no_transport)));
}

} // namespace

constinit const ConformanceCheck no_transport_check{
    .id = "no_transport",
    .help = "A plugin crashes or outputs a NaN or an infinity when the host gives it no transport position "
            "or tempo",
    .trials = short_trials,
    .judge = judge_no_transport};

} // namespace tapline::harness
