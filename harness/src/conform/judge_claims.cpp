#include "analysis/latency.hpp"
#include "conform/judges.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// Plugins keep floats, or shares of the range.
bool is_near(const Field& field, double a, double b) {
    const double span = field.range.maximum - field.range.minimum;
    return std::abs(a - b) <= 1e-5 * std::max({std::abs(a), std::abs(b), std::isfinite(span) ? span : 0});
}

/// It is hindered if the unit has a latency that could have been measured.
Verdict unmeasured_latency(double declared, std::string_view why, bool is_hindered = true) {
    return {.grade = Grade::skipped,
            .message = fmt::format("cannot measure the latency, declared as {}: {}", declared, why),
            .figures = {{"declared", declared}, {"measured", {}}, {"confidence", {}}},
            .is_hindered = is_hindered};
}

/// Between the loudest channel of each.
Verdict latency_between(ConstAudioView input, ConstAudioView output, double declared) {
    constexpr double convincing = 0.35;
    const std::optional<MeasuredLatency> found = measure_latency(input, output);
    if (!found) {
        return unmeasured_latency(declared, "its output is silent, or not finite");
    }
    Verdict verdict{.figures = {{"declared", declared}}};
    const auto is_declared = [&](std::int64_t frames) {
        return std::abs(static_cast<double>(frames) - declared) < 1;
    };
    // A filter's peak comes after the start of its response, and that is no latency.
    const bool starts_there = !is_declared(found->frames) && is_declared(found->onset);
    const std::int64_t measured = starts_there ? found->onset : found->frames;
    if (!is_declared(measured) &&
        (measured < 0 || !found->is_distinct || found->confidence < convincing / 10)) {
        return unmeasured_latency(declared, "its response has no clear peak");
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

} // namespace

Verdict judge_parameter_defaults(const CheckContext& context) {
    Verdict verdict{Grade::skipped, "it has no parameters"};
    const CheckContext plain = context.at_defaults();
    const auto inspect = [&](const PreparedScenario& prepared) {
        const Unit& unit = prepared.unit_of(context.spec().name);
        const Settings& given = plain.spec().settings;
        for (std::uint32_t index = 0; index < unit.parameters().size() && verdict.grade != Grade::failed;
             ++index) {
            const Field& field = unit.parameters()[index];
            verdict = {.message = fmt::format("{} start at defaults that are in range",
                                              counted(index + 1, "parameter"))};
            try {
                const double value = unit.value(ParameterId{index});
                if (!field.fallback.empty() &&
                    !is_near(field, parameter_value(field, field.fallback), value) &&
                    !given.has(field.name) && !given.has("preset") && !given.has("state")) {
                    verdict = {Grade::failed, fmt::format("'{}' starts at {}, and declares the default {}",
                                                          field.name, value, field.fallback)};
                }
            } catch (const Error& error) {
                verdict = {Grade::failed, fmt::format("a default is out of range: {}", error.what())};
            }
        }
    };
    plain.take({.before = inspect});
    return verdict;
}

Verdict judge_state(const CheckContext& context) {
    const std::string& node = context.spec().name;
    UnitState saved;
    context.take(
        {.after = [&](const PreparedScenario& prepared) { saved = prepared.unit_of(node).save_state(); }});
    const bool is_plugin = is_plugin_format(saved.type);
    if (saved.data.empty() && (is_plugin || saved.parameters.empty())) {
        return {Grade::skipped, "it saves no state"};
    }
    Verdict verdict{.message = "a new instance takes its state, and saves the same"};
    Variation restored{.before = [&](const PreparedScenario& prepared) {
        Unit& unit = prepared.unit_of(node);
        if (!is_plugin) {
            unit.restore_state(saved);
        }
        const UnitState again = unit.save_state();
        if (again.data != saved.data) {
            verdict = {Grade::failed, "a new instance that is given its state saves another"};
        }
        for (const Field& field : unit.parameters()) {
            if (const double was = saved.parameters[field.name], is = again.parameters.at(field.name);
                !is_near(field, was, is)) {
                verdict = {
                    Grade::failed,
                    fmt::format("'{}' was {} when the state was saved, and is {} once that is restored",
                                field.name, was, is)};
                break;
            }
        }
    }};
    // A plugin must get its parameters back from its own bytes alone.
    const ScratchFolder scratch;
    if (is_plugin) {
        write_file(scratch.path() / "state", [&](std::ostream& out) { out << saved.data; });
        restored.settings.set("state", (scratch.path() / "state").string());
    }
    context.at_defaults().take(restored);
    return verdict;
}

Verdict judge_latency(const CheckContext& context) {
    const Take take = context.take();
    if (take.input.channels() == 0 || take.output.channels() == 0 ||
        take.input.frames() != take.output.frames()) {
        return unmeasured_latency(take.latency, "it does not pass audio through at one rate",
                                  /*is_hindered=*/false);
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
    // The other channels have a say only where they are clearly wrong.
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

Verdict judge_tail(const CheckContext& context) {
    constexpr double audible = 0.001;
    const Take take = context.take();
    const FrameCount input_end = take.input.end_of_sound(0);
    if (input_end == 0 || take.input.frames() != take.output.frames()) {
        return {Grade::skipped, "it does not pass audio through at one rate"};
    }
    const FrameCount end = take.output.end_of_sound(audible);
    const FrameCount measured = std::max<FrameCount>(0, end - input_end);
    const bool outlasts = take.output.frames() - end < take.rate.hz() / 100;
    const std::string heard = fmt::format("its output stays above -60 dB for {}{} after the input",
                                          outlasts ? "at least " : "", counted(measured, "frame"));
    Verdict verdict{.figures = {{"declared", {}}, {"measured", static_cast<double>(measured.count())}}};
    const std::string& type = context.spec().description->type;
    if (take.is_endless || type == "lv2" || (take.rings_on && !is_plugin_format(type))) {
        verdict.grade = Grade::skipped;
        verdict.message = "it declares no end to its tail; " + heard;
        return verdict;
    }
    verdict.figures["declared"] = static_cast<double>(take.tail.count());
    verdict.message = fmt::format("{}, and its tail with its latency is {}", heard, take.tail.count());
    if (measured > take.tail) {
        // Any recursive filter rings for a moment.
        verdict.grade = measured - take.tail > take.rate.hz() / 20 ? Grade::failed : Grade::warning;
        verdict.frame = (input_end + take.tail).count();
    }
    return verdict;
}

} // namespace tapline::harness
