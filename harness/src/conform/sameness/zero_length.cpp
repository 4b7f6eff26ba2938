#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_zero_length(const CheckContext& context) {
    const std::string& type = context.spec().description->type;
    if (type != "lv2" && type != "vst3") {
        return {Grade::skipped, "only LV2 and VST3 allow a block of no frames"};
    }
    return judge_sameness(context, {{"with empty blocks in between", {.settings = {{"empty_blocks", true}}}}},
                          "empty blocks change nothing");
}

} // namespace

constinit const ConformanceCheck zero_length_check{
    .id = "zero_length",
    .help = "Blocks of no frames change the output. Only LV2 and VST3 allow them",
    .judge = judge_zero_length};

} // namespace tapline::harness
