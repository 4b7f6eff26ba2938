#include "conform/checks.hpp"
#include "hosts/plugin_format.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

std::vector<Trial> tail_trials(const SubjectOutline& /*subject*/) {
    return {music_trial(12'000, 156'000)};
}

Verdict judge_tail(const CheckContext& context) {
    constexpr double audible = 0.001;
    SampleTime awake_until;
    SampleTime extent;
    const Take take = context.take({.after = [&](const PreparedScenario& prepared) {
        extent = prepared.unit_of(context.spec().name).extent().end;
        if (HostedPlugin* plugin = as_plugin(prepared.unit_of(context.spec().name));
            plugin != nullptr && plugin->facts().has_open_tail) {
            awake_until = plugin->awake_until();
        }
    }});
    const SubjectOutline& subject = context.outline();
    // An instrument's input ends with its last message. Plugins seldom count their release as a tail.
    const bool is_instrument = !subject.plugin && subject.description.inputs.empty() &&
                               subject.description.midi_cables > 0 && take.output.channels() > 0 &&
                               !take.is_endless;
    const FrameCount input_end =
        is_instrument ? FrameCount{extent.frame()} - take.tail : take.input.end_of_sound(0);
    if (input_end <= 0 || subject.has_own_length ||
        (!is_instrument && take.input.frames() != take.output.frames())) {
        return {Grade::skipped, "it does not pass audio through at one rate"};
    }
    const FrameCount end = take.output.end_of_sound(audible);
    const FrameCount measured = std::max<FrameCount>(0, end - input_end);
    const bool outlasts = take.output.frames() - end < take.rate.hz() / 100;
    const std::string heard = fmt::format("its output stays above -60 dB for {}{} after the input",
                                          outlasts ? "at least " : "", counted(measured, "frame"));
    Verdict verdict{.figures = {{"declared", {}}, {"measured", static_cast<double>(measured.count())}}};
    const PluginFormat* format = find_plugin_format(context.spec().description->type);
    if (take.is_endless || (format != nullptr ? !format->declares_tail : take.rings_on)) {
        verdict.grade = Grade::skipped;
        verdict.message = "it declares no end to its tail; " + heard;
        return verdict;
    }
    // A plugin that states no tail may instead ask, block by block, to go on.
    const FrameCount tail = std::max(take.tail, FrameCount{awake_until.frame()} - input_end);
    verdict.figures["declared"] = static_cast<double>(tail.count());
    verdict.message = fmt::format("{}, and its tail with its latency is {}", heard, tail.count());
    if (measured > tail) {
        // Any recursive filter rings for a moment, so up to 50 ms too many is only a warning.
        verdict.grade = measured - tail > take.rate.hz() / 20 ? Grade::failed : Grade::warning;
        verdict.frame = (input_end + tail).count();
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck tail_check{
    .id = "tail",
    .help = "The output stays above -60 dB for more than 50 ms after the declared tail has ended. A shorter "
            "excess is a warning. LV2 plugins declare no tail",
    .trials = tail_trials,
    .judge = judge_tail};

} // namespace tapline::harness
