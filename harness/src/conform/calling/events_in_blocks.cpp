#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"
#include "conform/health/finite.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Trial> event_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = automation_trials(subject);
    // The last changes must lie in a block that is still rendered.
    for (Trial& trial : trials) {
        trial.frames += stressed_block_frames.count();
    }
    if (subject.description.midi_cables > 0) {
        trials.insert(trials.begin(), short_trials(subject).front());
    }
    return trials;
}

/// The first frame that sounds, less the latency, if any does.
std::optional<std::int64_t> compensated_onset(const Take& take) {
    const auto first = take.output.first_sample([](float sample) { return std::abs(sample) > 1e-5F; });
    return first ? std::optional{first->frame.frame() - std::llround(take.latency)} : std::nullopt;
}

/// Fails if the values that the plugin takes at the start of a block are lost inside one.
std::optional<Verdict> find_lost_change(const CheckContext& context, const std::vector<double>& reported) {
    const std::vector<Field>& fields = context.outline().parameters;
    std::vector<double> set;
    std::vector<double> at_edges;
    context.take({.after = [&](const PreparedScenario& prepared) {
        const Unit& unit = prepared.unit_of(context.spec().name);
        at_edges = as_plugin(unit)->reported_values();
        for (std::uint32_t index = 0; index < fields.size(); ++index) {
            set.push_back(unit.value(ParameterId{index}));
        }
    }});
    std::size_t taken = 0;
    std::vector<std::string> lost;
    for (const std::size_t index : context.outline().automatable_parameters()) {
        const Field& field = fields[index];
        if (is_same_parameter_value(field, at_edges[index], set[index]) &&
            !is_same_parameter_value(field, set[index], context.outline().values[index])) {
            ++taken;
            if (!is_same_parameter_value(field, reported[index], set[index])) {
                lost.push_back(field.name);
            }
        }
    }
    // A few may be values that the plugin moves by itself.
    if (2 * lost.size() <= taken) {
        return std::nullopt;
    }
    return Verdict{Grade::failed,
                   fmt::format("it loses changes that lie inside a block, as of '{}'", lost.front())};
}

Verdict judge_events_in_blocks(const CheckContext& context) {
    const SubjectOutline& subject = context.outline();
    if (!subject.can_take(Stress::events_in_blocks)) {
        return {Grade::skipped, "it is no plugin that takes events inside a block"};
    }
    Take take;
    Verdict verdict;
    std::vector<double> reported;
    Variation inside_blocks = under(Stress::events_in_blocks);
    inside_blocks.after = [&](const PreparedScenario& prepared) {
        reported = as_plugin(prepared.unit_of(context.spec().name))->reported_values();
    };
    try {
        take = context.take(inside_blocks);
        verdict = judge_finite_take(take);
        if (verdict.grade == Grade::passed) {
            verdict = find_lost_change(context, reported).value_or(verdict);
        }
    } catch (const Error& error) {
        verdict = {Grade::failed, error.what(), error.frame()};
    }
    if (verdict.grade == Grade::passed && subject.description.midi_cables > 0 && take.input.channels() == 0) {
        const std::optional<std::int64_t> inside = compensated_onset(take);
        const std::optional<std::int64_t> at_edge = compensated_onset(context.take());
        if (inside && at_edge && std::abs(*inside - *at_edge) > 1) {
            return {Grade::warning, fmt::format("a note inside a block starts {} {}",
                                                counted(std::abs(*inside - *at_edge), "frame"),
                                                *inside < *at_edge ? "early" : "late")};
        }
    }
    return blame_stress(context, verdict);
}

} // namespace

constinit const ConformanceCheck events_in_blocks_check{
    .id = "events_in_blocks",
    .help = "A plugin crashes, loses a change, or its output is not finite, when notes and parameter changes "
            "lie inside its "
            "blocks. A note that then starts at another frame is a warning",
    .trials = event_trials,
    .without_trials = "it takes no events",
    .judge = judge_events_in_blocks};

} // namespace tapline::harness
