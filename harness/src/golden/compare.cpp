#include "golden/compare.hpp"

#include "analysis/clip.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/audio_comparison.hpp"
#include "golden/failure_kinds.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

std::optional<Failure> compare_hashes(const TapTrace& golden, const TapTrace& actual) {
    if (golden.hash == actual.hash || golden.format != actual.format || golden.frames != actual.frames) {
        return std::nullopt;
    }
    return Failure{.kind = failure_kind::audio.name,
                   .message =
                       fmt::format("the audio differs: its hash is {}, and the golden's {}; the golden keeps "
                                   "no audio, so the frame is unknown",
                                   actual.hash, golden.hash)};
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
        if (recorded != golden.trace.taps.end() && recorded->second.format == tap.format &&
            !golden.hash_only.contains(tap.spec.name)) {
            audio[index] = std::make_unique<AudioComparison>(tap_file(folder, tap.spec.name),
                                                             recorded->second, tap.spec.tolerance);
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
        const std::string& name = prepared.taps[index].spec.name;
        std::optional<Failure> failure;
        if (audio[index]) {
            failure = audio[index]->finish();
        } else if (golden.trace.taps.contains(name)) {
            failure = compare_hashes(golden.trace.taps.at(name), comparison.trace.taps.at(name));
        }
        if (failure) {
            failure->tap = name;
            if (failure_kind::audio.matches(*failure) && audio[index]) {
                failure->diagnosis = diagnose(Clip(tap_file(folder, name)), Clip(actual.file(name)));
                failure->message = in_words(failure->diagnosis) + "; " + failure->message;
            }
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
