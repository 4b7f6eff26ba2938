#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_in_place(const CheckContext& context) {
    if (!context.outline().can_take(Stress::in_place)) {
        return {Grade::skipped, "it is no plugin whose input and output may share their buffers"};
    }
    return judge_sameness(context,
                          {{"when its input and output share their buffers", under(Stress::in_place)}},
                          "shared buffers for input and output give the same bits");
}

} // namespace

constinit const ConformanceCheck in_place_check{
    .id = "in_place",
    .help =
        "A plugin's output changes when it shares its buffers with the input, where the plugin allows that",
    .judge = judge_in_place};

} // namespace tapline::harness
