#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"
#include "hosts/plugin_format.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

Verdict judge_zero_length(const CheckContext& context) {
    const PluginFormat* format = find_plugin_format(context.spec().description->type);
    if (format == nullptr || !format->allows_empty_blocks) {
        return {Grade::skipped,
                fmt::format("only {} allow a block of no frames", formats_with_empty_blocks())};
    }
    return judge_sameness(context, {{"with empty blocks in between", {.settings = {{"empty_blocks", true}}}}},
                          "empty blocks change nothing");
}

} // namespace

constinit const ConformanceCheck zero_length_check{
    .id = "zero_length",
    .help = "Blocks of zero frames change the output. Only LV2 and VST3 allow such blocks",
    .judge = judge_zero_length};

} // namespace tapline::harness
