#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

Verdict judge_modulation(const CheckContext& context) {
    if (!context.outline().can_take(Stress::modulation)) {
        return {Grade::skipped, "it is not a plugin of a format that has modulation"};
    }
    Variation modulated = under(Stress::modulation);
    modulated.rendering.block_size = 128;
    return blame_stress(context, judge_survival(context, "under modulation and note expressions", modulated));
}

} // namespace

constinit const ConformanceCheck modulation_check{
    .id = "modulation",
    .help = "A CLAP plugin crashes or outputs a NaN or an infinity when it gets random modulation, per-note "
            "parameter values, note ids, note expressions, chokes, wildcards and tempo changes",
    .judge = judge_modulation};

} // namespace tapline::harness
