#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

/// A plugin may choose a better quality offline, so its output is not compared.
Verdict judge_offline(const CheckContext& context) {
    if (!context.outline().plugin) {
        return {Grade::skipped, "it is not a plugin"};
    }
    return blame_stress(context,
                        judge_survival(context, "in offline mode", {.settings = {{"offline", true}}}));
}

} // namespace

constinit const ConformanceCheck offline_check{
    .id = "offline",
    .help = "A plugin crashes or outputs a NaN or an infinity in offline mode",
    .trials = short_trials,
    .judge = judge_offline};

} // namespace tapline::harness
