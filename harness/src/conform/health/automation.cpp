#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

Verdict judge_automation(const CheckContext& context) {
    return judge_finite_take(context.take({.rendering = {.random_blocks = true}}));
}

} // namespace

constinit const ConformanceCheck automation_check{
    .id = "automation",
    .help =
        "The output is not finite under a fixed sequence of random parameter changes, ramps and block sizes",
    .trials = automation_trials,
    .without_trials = "it has no parameters with a range",
    .judge = judge_automation};

} // namespace tapline::harness
