#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "conform/state/snapshot.hpp"

namespace tapline::harness {
namespace {

Verdict judge_bad_state(const CheckContext& context) {
    Verdict verdict{Grade::skipped, "it is not a plugin with a state"};
    for (const auto& [stress, circumstances] :
         {std::pair{Stress::cut_state, "given a state that is cut short"},
          {Stress::foreign_state, "given bytes that are no state of its own"}}) {
        if (context.outline().can_take(stress)) {
            verdict = judge_survival(context, circumstances, under(stress));
            if (verdict.grade == Grade::failed) {
                return blame_state_stress(context, verdict);
            }
            verdict.message = "it survives a state that is cut short or is not its own";
        }
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck bad_state_check{
    .id = "bad_state",
    .help = "A plugin crashes, hangs or outputs a NaN or an infinity after it has been given a state that is "
            "truncated or is not its own. The plugin is allowed to refuse such a state",
    .trials = short_trials,
    .judge = judge_bad_state};

} // namespace tapline::harness
