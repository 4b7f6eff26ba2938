#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Trial> event_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = automation_trials(subject);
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

Verdict judge_events_in_blocks(const CheckContext& context) {
    const SubjectOutline& subject = context.outline();
    if (!subject.can_take(Stress::events_in_blocks)) {
        return {Grade::skipped, "it is no plugin that takes events inside a block"};
    }
    Take take;
    Verdict verdict;
    try {
        take = context.take(under(Stress::events_in_blocks));
        verdict = judge_finite_take(take);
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
    .help = "A plugin crashes, or its output is not finite, when notes and parameter changes lie inside its "
            "blocks. A note that then starts at another frame is a warning",
    .trials = event_trials,
    .without_trials = "it takes no events",
    .judge = judge_events_in_blocks};

} // namespace tapline::harness
