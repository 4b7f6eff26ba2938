#include "analysis/latency.hpp"

#include "conform/checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Trial> latency_trials(const SubjectOutline& /*subject*/) {
    return {Trial{.frames = 60'000, .sources = {"type: impulse, at: 12000, amplitude: 0.5"}}};
}

/// With `Hindrance::none`, the unit has no latency that could be measured, so the check does not apply.
Verdict unmeasured_latency(double declared, std::string_view why, Hindrance hindrance) {
    return {.grade = Grade::skipped,
            .message = fmt::format("cannot measure the latency, declared as {}: {}", declared, why),
            .figures = {{"declared", declared}, {"measured", {}}, {"confidence", {}}},
            .hindrance = hindrance};
}

/// Compares the declared latency with the delay between the loudest input and output channels.
Verdict latency_between(ConstAudioView input, ConstAudioView output, double declared) {
    constexpr double convincing = 0.35;
    const std::optional<MeasuredLatency> found = measure_latency(input, output);
    if (!found) {
        return unmeasured_latency(declared, "its output is silent, or not finite", Hindrance::unmeasurable);
    }
    Verdict verdict{.figures = {{"declared", declared}}};
    const auto is_declared = [&](std::int64_t frames) {
        return std::abs(static_cast<double>(frames) - declared) < 1;
    };
    // A filter's response peaks some frames after it starts. Those frames do not count as latency.
    const bool starts_there = !is_declared(found->frames) && is_declared(found->onset);
    const std::int64_t measured = starts_there ? found->onset : found->frames;
    if (!is_declared(measured) &&
        (measured < 0 || !found->is_distinct || found->confidence < convincing / 10)) {
        return unmeasured_latency(declared, "its response has no clear peak", Hindrance::unmeasurable);
    }
    verdict.figures["measured"] = static_cast<double>(measured);
    verdict.figures["confidence"] = found->confidence;
    verdict.message = fmt::format("declared {}, measured {} frames (confidence {:.2f})", declared, measured,
                                  found->confidence);
    if (is_declared(measured)) {
        verdict.grade = Grade::passed;
        verdict.message +=
            starts_there ? fmt::format(", where its response begins; it peaks at {}", found->frames) : "";
    } else {
        verdict.grade = found->confidence >= convincing ? Grade::failed : Grade::warning;
        verdict.message +=
            static_cast<double>(measured) > declared ? "; declare that, unless the delay is the effect" : "";
    }
    return verdict;
}

Verdict judge_latency(const CheckContext& context) {
    const Take take = context.take();
    if (take.input.channels() == 0 || take.output.channels() == 0 ||
        take.input.frames() != take.output.frames()) {
        return unmeasured_latency(take.latency, "it does not pass audio through at one rate",
                                  Hindrance::none);
    }
    // A few seconds around the start of the input are enough, however long that is.
    const FrameCount second = take.rate.hz();
    const SamplePosition onset =
        take.input.first_sample([](float sample) { return sample != 0; }).value_or(SamplePosition{});
    const auto start = std::max<FrameCount>(FrameCount{onset.frame.frame()} - second, 0);
    const FrameCount frames =
        std::min<FrameCount>(take.input.frames() - start, (4 * second.count()) + std::llround(take.latency));
    const AudioBuffer input = take.input.read(start, frames);
    const AudioBuffer output = take.output.read(start, frames);
    Verdict loudest = latency_between(input.view(), output.view(), take.latency);
    // The loudest channel decides, unless another one clearly fails.
    for (std::size_t channel = 0;
         output.channels() > 1 && channel < output.channels() && loudest.grade != Grade::failed; ++channel) {
        const float* wet = output.channel(channel).data();
        const float* dry = input.channel(std::min(channel, input.channels() - 1)).data();
        if (Verdict verdict = latency_between(
                input.channels() == output.channels() ? ConstAudioView{&dry, 1, frames} : input.view(),
                {&wet, 1, frames}, take.latency);
            verdict.grade == Grade::failed) {
            verdict.message = fmt::format("in channel {}, {}", channel, verdict.message);
            return verdict;
        }
    }
    return loudest;
}

} // namespace

constinit const ConformanceCheck latency_check{
    .id = "latency",
    .help = "An impulse comes out earlier or later than declared, in any channel",
    .trials = latency_trials,
    .judge = judge_latency};

} // namespace tapline::harness
