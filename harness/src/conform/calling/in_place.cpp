#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_in_place(const CheckContext& context) {
    if (!context.outline().can_take(Stress::in_place)) {
        return {Grade::skipped, "it is not a plugin whose input and output may share their buffers"};
    }
    const auto judge_sharing = [](const CheckContext& apart, const std::string& samples, Stress shared) {
        return judge_sameness(apart,
                              {{"when its input and output share their buffers" + samples, under(shared)}},
                              "shared buffers for input and output give the same bits");
    };
    Verdict floats = judge_sharing(context, "", Stress::in_place);
    if (floats.grade == Grade::failed || !context.outline().can_take(Stress::doubles_in_place)) {
        return floats;
    }
    Verdict doubles;
    try {
        doubles = judge_sharing(context.with(under(Stress::doubles).settings), " of 64-bit samples",
                                Stress::doubles_in_place);
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): `doubles` reports a failure in separate buffers.
    }
    return doubles.grade >= Grade::warning ? doubles : floats;
}

} // namespace

constinit const ConformanceCheck in_place_check{
    .id = "in_place",
    .help = "A plugin's output changes when its input and output share the same buffers. This is tried only "
            "where the plugin allows shared buffers",
    .judge = judge_in_place};

} // namespace tapline::harness
