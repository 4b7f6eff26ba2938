#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// How long each preset that a plugin's file lists is played.
constexpr std::int64_t listed_preset_frames = 256;

std::vector<Trial> preset_trials(const SubjectOutline& subject) {
    if (subject.can_take(Stress::listed_presets)) {
        const std::int64_t frames = listed_preset_frames * std::int64_t{most_listed_presets};
        return {music_trial(frames, frames)};
    }
    constexpr std::size_t most = 32;
    constexpr std::int64_t hold = 1024;
    std::vector<std::string> changes;
    const auto next_frame = [&] { return hold * std::ssize(changes); };
    const std::vector<Preset>& presets = subject.description.presets;
    for (std::size_t turn = 0, turns = std::min(presets.size(), most); turn < turns; ++turn) {
        if (const Preset& preset = presets[turn * presets.size() / turns]; !preset.values.empty()) {
            changes.push_back(fmt::format("at: {}, preset: {}, to: {}", next_frame(), subject_node,
                                          in_quotes(preset.name)));
        }
    }
    for (std::size_t index = 0; index < subject.parameters.size(); ++index) {
        const ParameterTraits traits = subject.traits(index);
        if (!traits.is_program || !trial_range(subject.parameters[index])) {
            continue;
        }
        const std::size_t steps = std::clamp<std::size_t>(traits.steps, 1, most - 1);
        for (std::size_t step = 0; step <= steps; ++step) {
            const double share = static_cast<double>(step) / static_cast<double>(steps);
            changes.push_back(
                parameter_change(next_frame(), subject.parameters[index], subject.value_at(index, share)));
        }
    }
    if (changes.empty() && presets.empty()) {
        return {};
    }
    Trial trial = music_trial(next_frame() + hold, next_frame() + hold);
    trial.changes = std::move(changes);
    return {trial};
}

/// An event sets only a preset's parameters, so a few of a plugin's presets are also loaded whole.
Verdict judge_presets(const CheckContext& context) {
    if (context.outline().can_take(Stress::listed_presets)) {
        Variation each = under(Stress::listed_presets);
        each.rendering.block_size = listed_preset_frames;
        return blame_stress(context,
                            judge_survival(context, "with any presets that its file lists for it", each));
    }
    constexpr std::size_t most_loaded = 2;
    Verdict verdict = judge_survival(context, "with its presets in turn", {});
    const std::vector<Preset>& presets = context.outline().description.presets;
    const std::size_t turns = context.outline().plugin ? std::min(presets.size(), most_loaded) : 0;
    for (std::size_t turn = 0; turn < turns && verdict.grade != Grade::failed; ++turn) {
        const std::string& name = presets[turn * presets.size() / turns].name;
        if (Verdict loaded =
                judge_survival(context.without_changes(), fmt::format("with the preset '{}'", name),
                               {.settings = {{"preset", name}}});
            loaded.grade == Grade::failed) {
            verdict = std::move(loaded);
        }
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck presets_check{
    .id = "presets",
    .help = "The plugin or unit crashes or outputs a NaN or an infinity with one of its presets or programs. "
            "Up to 32 of each are tried, or 128 for CLAP. A CLAP plugin also fails if its list of presets is "
            "faulty or it refuses a preset",
    .trials = preset_trials,
    .without_trials = "it has no presets or programs",
    .judge = judge_presets};

} // namespace tapline::harness
