#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "conform/sameness/sameness.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

/// Few hosts send such events, and some frameworks mistake them, so a changed output is only a warning.
Verdict compare_leniently(const Take& plain, const Take& other) {
    Verdict verdict = compare_takes(plain, other);
    verdict.grade = std::min(verdict.grade, Grade::warning);
    return verdict;
}

Verdict judge_unusual_events(const CheckContext& context) {
    if (!context.outline().can_take(Stress::unusual_events)) {
        return {Grade::skipped, "it is not a plugin of a format that has such events"};
    }
    if (Verdict uncookied =
            judge_sameness(context, {{"on events without a cookie", under(Stress::no_cookies)}}, "");
        uncookied.grade == Grade::failed) {
        return uncookied;
    }
    Verdict verdict = judge_sameness(
        context, {{"with events that should change nothing", under(Stress::unusual_events)}},
        "it ignores events that should change nothing", Randomness::hinders, compare_leniently);
    // One of these events lies inside its block, which is the matter of another check.
    if (verdict.grade == Grade::failed &&
        judge_survival(context, "", under(Stress::events_in_blocks)).grade == Grade::failed) {
        return Verdict::hindered(Hindrance::unmeasurable, "it fails on any event inside a block");
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck unusual_events_check{
    .id = "unusual_events",
    .help = "A CLAP plugin loses a parameter change that has no cookie. The check also fails if the plugin "
            "crashes or outputs a NaN or an infinity on events that should change nothing, such as events of "
            "another namespace. It is a warning if those events change the output",
    .trials = moved_trials,
    .judge = judge_unusual_events};

} // namespace tapline::harness
