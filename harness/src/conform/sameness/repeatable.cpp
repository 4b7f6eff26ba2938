#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_repeatable(const CheckContext& context) {
    Verdict verdict = judge_sameness(context, {{"from one run to the next", {}}},
                                     "two runs give the same bits", Randomness::fails);
    // This check has the usual input and varies nothing, so silence here is the subject's own.
    if (verdict.hindrance == Hindrance::silent_trial) {
        verdict.hindrance = Hindrance::silent_subject;
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck repeatable_check{
    .id = "repeatable", .help = "Two identical runs give different output", .judge = judge_repeatable};

} // namespace tapline::harness
