#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_reset(const CheckContext& context) {
    return judge_fresh_start(context, {"after a reset", {.rendering = {.after_reset = true}}},
                             "after a reset it gives the same bits again");
}

} // namespace

constinit const ConformanceCheck reset_check{
    .id = "reset",
    .help = "After a reset in the middle of the sound, the same input gives other output than it first did",
    .trials = interrupted_trials,
    .judge = judge_reset};

} // namespace tapline::harness
