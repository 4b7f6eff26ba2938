// The checks of a unit's health, and the table of all.

#include "conform/judges.hpp"

#include "analysis/statistics.hpp"
#include "conform/watching.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

Verdict judge_load(const CheckContext& context) {
    context.take();
    return {.message = "it loads, renders and unloads"};
}

Verdict finite_in(const Take& take) {
    if (const auto bad = take.output.first_sample([](float sample) { return !std::isfinite(sample); })) {
        return {Grade::failed,
                fmt::format("its output is {} at frame {}, channel {}",
                            std::isnan(take.output.read(bad->frame.frame(), 1).channel(bad->channel)[0])
                                ? "NaN"
                                : "infinite",
                            bad->frame.frame(), bad->channel),
                bad->frame.frame()};
    }
    return {.message = "it runs, and its output is finite"};
}

Verdict judge_finite(const CheckContext& context) {
    return finite_in(context.take());
}

Verdict judge_midi_output(const CheckContext& context) {
    const Take take = context.take();
    if (const auto bad = std::ranges::find(take.log, "invalid_midi", &LogEntry::kind);
        bad != take.log.end()) {
        return {Grade::failed,
                fmt::format("it sends {} at frame {}, which is not a MIDI message",
                            bad->details.back().second, bad->at.frame()),
                bad->at.frame()};
    }
    return take.midi.empty() ? Verdict{Grade::skipped, "it sends no MIDI"}
                             : Verdict{.message = "all that it sends is valid MIDI"};
}

Verdict judge_automation(const CheckContext& context) {
    return finite_in(context.take({.rendering = {.random_blocks = true}}));
}

Verdict judge_denormals(const CheckContext& context) {
    const Take take = context.take();
    const auto is_denormal = [](float sample) { return std::fpclassify(sample) == FP_SUBNORMAL; };
    const std::optional<SamplePosition> first = take.output.first_sample(is_denormal);
    if (!first) {
        return {.message = "its output has no denormals"};
    }
    const std::int64_t frame = first->frame.frame();
    // A decay on its way to zero passes through them. One that is stuck has been among them for a second.
    const FrameCount end = take.output.frames();
    if (end - frame > take.rate.hz() &&
        take.output.first_sample(is_denormal, end - std::min<FrameCount>(end, 1024))) {
        return {Grade::failed,
                fmt::format(
                    "its output falls into denormals at frame {}, and never reaches zero; flush its state",
                    frame),
                frame};
    }
    return {Grade::warning, fmt::format("its output passes through denormals, from frame {}", frame), frame};
}

/// How much longer the calls that underflow take than the others, by their medians; or 0.
double denormal_slowdown(const Take& take) {
    const std::vector<double>& usual = take.calls.usual_costs;
    const std::vector<double>& underflowing = take.calls.underflowing_costs;
    return usual.size() < 8 || underflowing.size() < 8 ? 0 : median(underflowing) / median(usual);
}

Verdict unwatched() {
    return Verdict::hindered("it is watched only in a child process");
}

Verdict judge_denormal_speed(const CheckContext& context) {
    constexpr double noticeable = 3;
    constexpr double intolerable = 10;
    if (!context.is_in_a_child()) {
        return unwatched();
    }
    const Take take = context.take();
    double slowdown = denormal_slowdown(take);
    // A busy machine can only make it look worse.
    for (int retry = 0; retry < 2 && slowdown > noticeable; ++retry) {
        slowdown = std::min(slowdown, denormal_slowdown(context.take()));
    }
    if (slowdown <= noticeable) {
        return {.message = "it does not slow down as its signal dies away"};
    }
    return {.grade = slowdown > intolerable ? Grade::failed : Grade::warning,
            .message = fmt::format(
                "it runs {:.0f} times slower once its signal has died away into denormals; flush its state",
                slowdown),
            .figures = {{"slowdown", slowdown}}};
}

Verdict judge_realtime_safe(const CheckContext& context) {
    if (!context.is_in_a_child()) {
        return unwatched();
    }
    const Take take = context.take();
    const CallRecord& record = take.calls;
    if (record.calls == 0) {
        return Verdict::hindered("it is never asked to render");
    }
    if (record.unsafe_calls == 0) {
        return {.message = "it does not allocate, lock, wait or print while rendering"};
    }
    return {
        Grade::failed,
        fmt::format("it calls {} while rendering, first in the block at frame {}; {} of {} made such calls",
                    record.first_unsafe_function, record.first_unsafe_time.frame(), record.unsafe_calls,
                    counted(record.calls, "block")),
        record.first_unsafe_time.frame()};
}

} // namespace

Verdict judge(const std::string& check, const CheckContext& context) {
    static const std::map<std::string, Verdict (*)(const CheckContext&)> judges{
        {"load", judge_load},
        {"finite", judge_finite},
        {"midi_output", judge_midi_output},
        {"repeatable", judge_repeatable},
        {"sample_rates", judge_finite},
        {"block_size", judge_block_size},
        {"zero_length", judge_zero_length},
        {"reset", judge_reset},
        {"reactivation", judge_reactivation},
        {"uninitialised", judge_uninitialised},
        {"parameter_defaults", judge_parameter_defaults},
        {"parameter_ranges", judge_finite},
        {"automation", judge_automation},
        {"state", judge_state},
        {"latency", judge_latency},
        {"tail", judge_tail},
        {"denormals", judge_denormals},
        {"denormal_speed", judge_denormal_speed},
        {"realtime_safe", judge_realtime_safe}};
    if (!can_watch_calls && (check == "realtime_safe" || check == "uninitialised")) {
        return Verdict::hindered("this build of Tapline has a sanitizer, and so cannot watch the C library");
    }
    try {
        if (context.is_always_bypassed()) {
            return Verdict::hindered("it is bypassed throughout");
        }
        return judges.at(check)(context);
    } catch (const Error& error) {
        return {Grade::failed, error.what(), error.frame()};
    }
}

} // namespace tapline::harness
