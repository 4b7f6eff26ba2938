#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"
#include "conform/health/finite.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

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

/// A take, with the values that the host has set and that the plugin reports at its end.
struct EventOutcome {
    Take take;
    std::vector<double> set;
    std::vector<double> reported;

    EventOutcome(const CheckContext& context, Variation variation) {
        variation.after = [&](const PreparedScenario& prepared) {
            const Unit& unit = prepared.unit_of(context.spec().name);
            set = values_in(unit);
            reported = as_plugin(unit)->reported_values();
        };
        take = context.take(variation);
    }

    /// The first frame that sounds, less the latency, if any does.
    std::optional<std::int64_t> onset() const {
        const auto first = take.output.first_sample([](float sample) { return std::abs(sample) > 1e-5F; });
        return first ? std::optional{first->frame.frame() - std::llround(take.latency)} : std::nullopt;
    }
};

/// Fails if the values that the plugin takes at the start of a block are lost inside one.
std::optional<Verdict> find_lost_change(const SubjectOutline& subject, const EventOutcome& inside,
                                        const EventOutcome& at_edges) {
    std::size_t taken = 0;
    std::vector<std::string> lost;
    for (const std::size_t index : subject.automatable_parameters()) {
        const Field& field = subject.parameters[index];
        const auto is_as_set = [&](double value) {
            return is_same_parameter_value(field, value, at_edges.set[index]);
        };
        if (is_as_set(at_edges.reported[index]) && !is_as_set(subject.values[index])) {
            ++taken;
            if (!is_as_set(inside.reported[index])) {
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

/// Warns if an instrument's first note starts at another frame when it lies inside a block.
std::optional<Verdict> find_moved_note(const SubjectOutline& subject, const EventOutcome& inside,
                                       const EventOutcome& at_edges) {
    if (subject.description.midi_cables == 0 || inside.take.input.channels() > 0) {
        return std::nullopt;
    }
    const std::optional<std::int64_t> found = inside.onset();
    const std::optional<std::int64_t> wanted = at_edges.onset();
    if (!found || !wanted || std::abs(*found - *wanted) <= 1) {
        return std::nullopt;
    }
    return Verdict{Grade::warning, fmt::format("a note inside a block starts {} {}",
                                               counted(std::abs(*found - *wanted), "frame"),
                                               *found < *wanted ? "early" : "late")};
}

Verdict compare_with_events_at_edges(const CheckContext& context) {
    const EventOutcome inside(context, under(Stress::events_in_blocks));
    Verdict verdict = judge_finite_take(inside.take);
    if (verdict.grade != Grade::passed) {
        return verdict;
    }
    const EventOutcome at_edges(context, {});
    return find_lost_change(context.outline(), inside, at_edges)
        .value_or(find_moved_note(context.outline(), inside, at_edges).value_or(verdict));
}

Verdict judge_events_in_blocks(const CheckContext& context) {
    if (!context.outline().can_take(Stress::events_in_blocks)) {
        return {Grade::skipped, "it is not a plugin that takes events inside a block"};
    }
    return blame_stress(context, failing_on_error([&] { return compare_with_events_at_edges(context); }));
}

} // namespace

constinit const ConformanceCheck events_in_blocks_check{
    .id = "events_in_blocks",
    .help =
        "A plugin crashes, loses a parameter change or outputs a NaN or an infinity when notes and parameter "
        "changes arrive in the middle of a block. It is a warning if a note then starts at a different frame",
    .trials = event_trials,
    .without_trials = "it takes no events",
    .judge = judge_events_in_blocks};

} // namespace tapline::harness
