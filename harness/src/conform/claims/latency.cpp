#include "analysis/latency.hpp"

#include "analysis/levels.hpp"
#include "conform/checks.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <thread>

namespace tapline::harness {
namespace {

std::vector<Trial> latency_trials(const SubjectOutline& subject) {
    Trial usual{.frames = 60'000, .has_silent_side_chains = true};
    // In the initialiser, this would make GCC 16 warn falsely of the bounds of the list.
    usual.sources = {"type: impulse, at: 12000, amplitude: 0.5"};
    // A converter that is flushed right after the impulse would cut its response in half.
    if (subject.description.converts_rate) {
        usual.sources.emplace_back("type: constant, value: 0");
    }
    // A plugin that cannot run at this rate is the matter of another check, so this trial only warns.
    Trial faster = usual;
    faster.circumstances = "at 96000 Hz";
    faster.rate = 96'000;
    faster.is_optional = true;
    return subject.plugin ? std::vector{usual, faster} : std::vector{usual};
}

/// With `Hindrance::none`, the unit has no latency that could be measured, so the check does not apply.
Verdict unmeasured_latency(double declared, std::string_view why, Hindrance hindrance) {
    return {.grade = Grade::skipped,
            .message = fmt::format("cannot measure the latency, declared as {}: {}", declared, why),
            .figures = {{"declared", declared}, {"measured", {}}, {"confidence", {}}},
            .hindrance = hindrance};
}

/// Compares the declared latency with the delay between the loudest input and output channels. A converter's
/// delay is seldom whole, and none of it is an effect.
Verdict latency_between(ConstAudioView input, ConstAudioView output, double declared, bool is_converter) {
    // Half a frame of delay spreads a response over its neighbours, and so does a narrow band.
    const double convincing = is_converter ? 0.1 : 0.35;
    const std::optional<MeasuredLatency> found = measure_latency(input, output);
    if (!found) {
        return unmeasured_latency(declared, "its output is silent, or not finite", Hindrance::unmeasurable);
    }
    Verdict verdict{.figures = {{"declared", declared}}};
    const auto is_declared = [&](double frames) { return std::abs(frames - declared) < 1; };
    const double peak = static_cast<double>(found->frames) + (is_converter ? found->fraction : 0);
    const auto onset = static_cast<double>(found->onset);
    // A filter's response peaks some frames after it starts. Those frames do not count as latency.
    const bool starts_there = !is_converter && !is_declared(peak) && is_declared(onset);
    const double measured = starts_there ? onset : std::round(peak * 100) / 100;
    if (!is_declared(measured) &&
        ((measured < 0 && !is_converter) || !found->is_distinct || found->confidence < convincing / 10)) {
        return unmeasured_latency(declared, "its response has no clear peak", Hindrance::unmeasurable);
    }
    verdict.figures["measured"] = measured;
    verdict.figures["confidence"] = found->confidence;
    verdict.message = fmt::format("declared {}, measured {} frames (confidence {:.2f})", declared, measured,
                                  found->confidence);
    if (is_declared(measured)) {
        verdict.grade = Grade::passed;
        verdict.message +=
            starts_there ? fmt::format(", where its response begins; it peaks at {}", found->frames) : "";
    } else {
        verdict.grade = found->confidence >= convincing ? Grade::failed : Grade::warning;
        const std::string excuse =
            is_converter ? "the check `conversion` finds its ratio off" : "the delay is the effect";
        verdict.message += measured > declared ? "; declare that, unless " + excuse : "";
    }
    return verdict;
}

std::optional<SamplePosition> start_of_input(const Take& take) {
    return take.input.first_sample([](float sample) { return sample != 0; });
}

Verdict latency_in(Take take, bool is_converter = false) {
    if (take.input.channels() == 0 || take.output.channels() == 0) {
        return unmeasured_latency(take.latency, "it does not pass audio through", Hindrance::none);
    }
    if (take.input.rate() != take.rate) {
        take.input = take.input.converted(take.rate, take.folder->path());
    }
    // A few seconds around the start of the input are enough, however long that is.
    const FrameCount second = take.rate.hz();
    const SamplePosition onset = start_of_input(take).value_or(SamplePosition{});
    const auto start = std::max<FrameCount>(FrameCount{onset.frame.frame()} - second, 0);
    const auto answer =
        take.output.first_sample([](float sample) { return std::abs(sample) > 1e-9F; }, onset.frame.frame());
    const std::int64_t wait = answer ? answer->frame.frame() - onset.frame.frame() : 0;
    const FrameCount frames =
        std::min<FrameCount>(take.input.frames() - start,
                             (4 * second.count()) + std::max<std::int64_t>(wait, std::llround(take.latency)));
    const AudioBuffer input = take.input.read(start, frames);
    const AudioBuffer output = take.output.read(start, frames);
    Verdict loudest = latency_between(input.view(), output.view(), take.latency, is_converter);
    // The loudest channel decides, unless another one clearly fails.
    for (std::size_t channel = 0;
         output.channels() > 1 && channel < output.channels() && loudest.grade != Grade::failed; ++channel) {
        const float* wet = output.channel(channel).data();
        const float* dry = input.channel(std::min(channel, input.channels() - 1)).data();
        if (Verdict verdict = latency_between(
                input.channels() == output.channels() ? ConstAudioView{&dry, 1, frames} : input.view(),
                {&wet, 1, frames}, take.latency, is_converter);
            verdict.grade == Grade::failed) {
            verdict.message = fmt::format("in channel {}, {}", channel, verdict.message);
            return verdict;
        }
    }
    return loudest;
}

/// Whether a lone impulse comes out once more after twice the delay, with a lull in between.
bool repeats_after(const Take& take, std::int64_t delay) {
    const std::optional<SamplePosition> impulse = start_of_input(take);
    if (!impulse || delay < take.rate.hz() / 1000 ||
        take.input.end_of_sound(0) != impulse->frame.frame() + 1 ||
        impulse->frame.frame() + (delay * 9 / 4) > take.output.frames()) {
        return false;
    }
    const auto peak_around = [&](std::int64_t eighths) {
        return peak_of(
            take.output.read(impulse->frame.frame() + (delay * (eighths - 1) / 8), delay / 4).view());
    };
    return peak_around(16) > std::max(10 * peak_around(14), peak_around(8) / 1000);
}

/// Whether a parameter is named as the time of an echo. One that counts frames may as well be a latency.
bool is_delay_time(const Field& field) {
    const std::string words = lowercase(fmt::format("{} {} {}", field.name, field.alias, field.unit));
    const auto has = [&](std::string_view word) { return words.find(word) != std::string::npos; };
    return (has("delay") || has("echo") || words.starts_with("time")) && !has("frame") && !has("sample") &&
           !has("latency");
}

/// Measures with a value that is set before the start, or at the frame `change`. Soon after that, the render
/// waits for `pause` in real time.
Verdict latency_with(const CheckContext& context, std::size_t parameter, double value,
                     std::optional<SampleTime> change = {}, std::chrono::seconds pause = {}) {
    const ParameterId id{static_cast<std::uint32_t>(parameter)};
    return latency_in(context.take({.before = [&](const PreparedScenario& prepared) {
        Unit& unit = prepared.unit_of(context.spec().name);
        if (change) {
            unit.schedule(*change, action::Set{.parameter = id, .value = value});
        } else {
            unit.set_value(id, value);
        }
        unit.observe_render([&](ActionFlags, const Timestamp& time, FrameCount) {
            if (time.sample_time > change.value_or(SampleTime{}) + 1024) {
                std::this_thread::sleep_for(std::exchange(pause, {}));
            }
        });
    }}));
}

/// Tries another lookahead from the start, and then one that changes on the way, if the input starts late
/// enough for that.
Verdict latency_with_lookahead(const CheckContext& context, const Take& plain, std::size_t parameter,
                               double value) {
    const std::string& name = context.outline().parameters[parameter].name;
    // A plugin may report its latency from a timer, which follows the wall clock, so a failure is tried again
    // with a pause.
    const auto measure = [&](std::optional<SampleTime> change) {
        const Verdict prompt = latency_with(context, parameter, value, change);
        return prompt.grade == Grade::failed
                   ? latency_with(context, parameter, value, change, std::chrono::seconds{1})
                   : prompt;
    };
    const SampleTime onset = start_of_input(plain).value_or(SamplePosition{}).frame;
    Verdict verdict = measure({});
    // Only the plugin formats demand that a latency is followed on the way.
    if (verdict.grade == Grade::failed || onset < SampleTime{8192} || !context.outline().plugin) {
        verdict.message = fmt::format("with '{}' at {}, {}", name, value, verdict.message);
        return verdict;
    }
    verdict = measure(SampleTime{onset.frame() / 4});
    verdict.message =
        fmt::format("once '{}' has changed to {} while it renders, {}", name, value, verdict.message);
    return verdict;
}

/// Fails if the declared latency does not follow the first parameter that is named as a lookahead.
std::optional<Verdict> fault_with_other_lookahead(const CheckContext& context, const Take& plain) {
    const SubjectOutline& subject = context.outline();
    for (const std::size_t index : subject.bounded_parameters()) {
        const Field& field = subject.parameters[index];
        std::string words = lowercase(field.name + field.alias);
        std::erase_if(words, [](char letter) { return letter < 'a' || letter > 'z'; });
        if (words.find("lookahead") == std::string::npos) {
            continue;
        }
        const double value = subject.value_at(index, subject.first_share(index) < 0.5 ? 0.75 : 0.25);
        const Verdict verdict = latency_with_lookahead(context, plain, index, value);
        return verdict.grade == Grade::failed ? std::optional{verdict} : std::nullopt;
    }
    return std::nullopt;
}

/// The name of a plugin's time parameter that moves the delay, or empty if there is none.
std::string time_that_moves(const CheckContext& context, double delay) {
    const SubjectOutline& subject = context.outline();
    std::vector<std::size_t> times = subject.bounded_parameters();
    std::erase_if(times, [&](std::size_t index) {
        return !subject.plugin || !is_delay_time(subject.parameters[index]);
    });
    times.resize(std::min<std::size_t>(times.size(), 4));
    for (const std::size_t index : times) {
        const double share = subject.first_share(index);
        const Verdict moved =
            latency_with(context, index, subject.value_at(index, share > 0 ? share / 2 : 0.02));
        if (const std::optional<double> measured = moved.figures.at("measured");
            measured && *measured - moved.figure("declared") != delay) {
            return subject.parameters[index].name;
        }
    }
    return {};
}

/// How it can be told that a delay beyond the declared latency is meant, or empty if it cannot.
std::string sign_of_intent(const CheckContext& context, const Take& take, double delay) {
    if (const std::optional<PluginFacts>& plugin = context.outline().plugin;
        plugin && plugin->delays_on_purpose) {
        return "it calls itself a delay, a reverb or the like";
    }
    if (take.latency == 0 && repeats_after(take, std::llround(delay))) {
        return "it repeats";
    }
    const std::string time = time_that_moves(context, delay);
    return time.empty() ? "" : fmt::format("it follows '{}'", time);
}

Verdict judge_latency(const CheckContext& context) {
    const Take take = context.take();
    if (context.outline().has_own_length) {
        return unmeasured_latency(take.latency, "it changes the duration", Hindrance::none);
    }
    if (context.outline().description.converts_rate) {
        return latency_in(take, true);
    }
    Verdict verdict = latency_in(take);
    if (verdict.grade == Grade::passed) {
        return fault_with_other_lookahead(context, take).value_or(verdict);
    }
    const double delay = verdict.figures["measured"].value_or(0) - take.latency;
    if (verdict.grade > Grade::passed && delay > 0) {
        if (const std::string sign = sign_of_intent(context, take, delay); !sign.empty()) {
            verdict.grade = Grade::passed;
            verdict.message =
                fmt::format("declared {}, measured {} frames; the delay is the effect, since {}",
                            take.latency, verdict.figure("measured"), sign);
        }
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck latency_check{
    .id = "latency",
    .help = "In any channel, an impulse comes out earlier or later than the declared latency, unless [the "
            "delay is the intended effect](#latency)",
    .trials = latency_trials,
    .judge = judge_latency};

} // namespace tapline::harness
