#include "golden/compare.hpp"

#include "golden/audio_comparison.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/stored/golden_tap.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

Failure other_hash(const TapTrace& golden, const TapTrace& actual) {
    return {.kind = failure_kind::audio.name,
            .message = fmt::format("the audio differs: its hash is {}, and the golden's {}; the golden keeps "
                                   "no audio, so the frame is unknown",
                                   actual.hash, golden.hash)};
}

/// Judges the audio of a tap whose golden is whole, and adds its margins if it passes. Another format or
/// length is left to `compare_traces`.
std::optional<Failure> judge_audio(const TapSpec& tap, const TapTrace& recorded, GoldenTap& golden,
                                   ActualAudio& audio, Comparison& comparison) {
    const TapTrace& actual = comparison.trace.taps.at(tap.name);
    const bool is_as_long = recorded.frames == actual.frames;
    if (recorded.format != actual.format || (golden.store() == Store::hash && !is_as_long)) {
        return std::nullopt;
    }
    if (golden.store() == Store::hash && recorded.hash != actual.hash) {
        return other_hash(recorded, actual);
    }
    const Likeness likeness = recorded.hash == actual.hash
                                  ? Likeness{.measured = no_difference()}
                                  : golden.judge(Clip(audio.file(tap.name)), tap.tolerance);
    if (!likeness.failure && is_as_long) {
        std::ranges::move(margins_of(tap.name, tap.tolerance, likeness.measured),
                          std::back_inserter(comparison.margins));
    }
    return likeness.failure;
}

bool is_stated_in(const ScenarioSpec& scenario, ChannelLayout layout) {
    return scenario.layout == layout || std::ranges::any_of(scenario.all_nodes(), [&](const NodeSpec* node) {
               const auto& values = node->settings.values();
               const auto stated = values.find("layout");
               return stated != values.end() && stated->second == Value{to_string(layout)};
           });
}

/// Gives the golden the layouts that come from input files alone, which a golden need not state. The audio
/// still has to match, so such a golden passes only if nothing was mixed by that layout.
Trace with_layouts_of_files(Trace golden, const PreparedScenario& prepared) {
    for (const TapPlan& tap : prepared.taps) {
        const auto recorded = golden.taps.find(tap.spec.name);
        if (recorded != golden.taps.end() && recorded->second.layout == ChannelLayout::usual &&
            tap.layout != ChannelLayout::usual && !is_stated_in(prepared.scenario, tap.layout)) {
            recorded->second.layout = tap.layout;
        }
    }
    return golden;
}

} // namespace

bool is_as_recorded(const PreparedScenario& prepared, const RenderOptions& rendering) {
    const DeviceChoice& own = prepared.scenario.device.choice;
    const DeviceChoice& choice = rendering.device.value_or(own);
    // A plain simulator keeps manual mode's time exactly, and a real device's golden is made in manual mode.
    return !choice.is_real() && choice.output.empty() && (choice.is_simulator() || !own.is_simulator());
}

Comparison compare_with_golden(const PreparedScenario& prepared, const RenderOptions& rendering,
                               const std::filesystem::path& folder, const Manifest& golden,
                               ActualAudio& actual) {
    std::vector<std::unique_ptr<AudioComparison>> audio(prepared.taps.size());
    for (std::size_t index = 0; index < audio.size(); ++index) {
        const TapPlan& tap = prepared.taps[index];
        const auto recorded = golden.trace.taps.find(tap.spec.name);
        if (recorded == golden.trace.taps.end() || golden.stores.at(tap.spec.name) == Store::hash) {
            continue;
        }
        actual.keep(index);
        if (golden.stores.at(tap.spec.name) == Store::audio && recorded->second.format == tap.format) {
            audio[index] =
                std::make_unique<AudioComparison>(tap_file(folder, tap.spec.name), recorded->second);
            actual.follow(index, tap_file(folder, tap.spec.name));
        }
    }
    Comparison comparison{.trace = record(prepared, rendering, [&](std::size_t tap, ConstAudioView buffer) {
                              if (audio[tap]) {
                                  audio[tap]->add(buffer);
                              }
                              actual.add(tap, buffer, audio[tap] && audio[tap]->is_same());
                          })};

    comparison.failures = non_finite_failures(comparison.trace);
    for (std::size_t index = 0; index < audio.size(); ++index) {
        const TapSpec& tap = prepared.taps[index].spec;
        if (!golden.trace.taps.contains(tap.name)) {
            continue;
        }
        GoldenTap stored(folder, golden, tap.name);
        std::optional<Failure> failure = audio[index] ? audio[index]->finish() : stored.damage();
        if (!failure) {
            failure = judge_audio(tap, golden.trace.taps.at(tap.name), stored, actual, comparison);
        }
        if (failure) {
            failure->tap = tap.name;
            comparison.failures.push_back(std::move(*failure));
        }
    }
    const Trace expected = with_layouts_of_files(golden.trace, prepared);
    const DeviceSpec& device = prepared.scenario.device;
    const DeviceChoice& choice = rendering.device.value_or(device.choice);
    for (Failure& failure : is_as_recorded(prepared, rendering)
                                ? compare_traces(expected, comparison.trace)
                                : compare_across_devices(expected, comparison.trace, prepared.format.rate,
                                                         choice, device.bounds)) {
        comparison.failures.push_back(std::move(failure));
    }
    return comparison;
}

} // namespace tapline::harness
