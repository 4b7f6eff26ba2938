#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

std::vector<Trial> reset_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = interrupted_trials(subject);
    // These lengths are chosen as that of the first is. They let a delay line of some seconds fill.
    trials.push_back(interrupted_trial(125'669));
    trials.back().values = opened_values(subject);
    if (ParameterValues values = far_values(subject); !values.empty()) {
        trials.push_back(interrupted_trial(77'681));
        trials.back().values = std::move(values);
    }
    return trials;
}

/// A take that comes after a whole render and a reset.
Variation after_a_reset(const SubjectOutline& subject) {
    if (!subject.has_own_length) {
        return {.rendering = {.after_reset = true}};
    }
    // A unit that changes the duration does its work as the engine starts, and is reset between two starts.
    return {.before = [](const PreparedScenario& prepared) {
        record(prepared, {}, [](std::size_t, ConstAudioView) {});
    }};
}

/// A take that differs from `after_a_reset` only in what came before the reset. It is none where that would
/// excuse too much: for a plugin whose parameters are as its user gave them.
std::optional<Take> take_with_another_past(const CheckContext& context, FrameCount frames) {
    const std::string& node = context.spec().name;
    if (!context.outline().plugin) {
        // An adapter does not reset every new object by itself.
        return context.take({.before = [&](const PreparedScenario& prepared) {
            prepared.unit_of(node).schedule(SampleTime{0}, action::Reset{});
        }});
    }
    bool is_moved = false;
    Variation shorter = after_a_reset(context.outline());
    shorter.rendering.reset_early = frames.count() * 3 / 11;
    shorter.before = [&](const PreparedScenario& prepared) {
        is_moved = values_in(prepared.unit_of(node)) != context.outline().values;
    };
    Take take = context.take(shorter);
    return is_moved ? std::optional{std::move(take)} : std::nullopt;
}

/// Whether a reset does forget all that was heard, and a new instance differs only while its parameters glide
/// to their first values.
bool differs_by_first_glide(const CheckContext& context) {
    constexpr double settled = 0.001;
    const Take again = context.take(after_a_reset(context.outline()));
    const FrameCount frames = again.output.frames();
    const std::optional<Take> other = take_with_another_past(context, frames);
    return other && compare_takes(again, *other).grade == Grade::passed && again.output.peak() > 0 &&
           relative_difference(again, context.take(), frames.count() * 3 / 4) < settled;
}

Verdict judge_reset(const CheckContext& context) {
    const auto judge_it = [&] {
        Verdict verdict = judge_fresh_start(context, {"after a reset", after_a_reset(context.outline())},
                                            "after a reset it gives the same bits again");
        if (verdict.grade == Grade::failed && differs_by_first_glide(context)) {
            verdict.grade = Grade::warning;
            verdict.message += "; it does forget what it has heard and the difference dies away, as when a "
                               "parameter glides only in a new instance";
        }
        return verdict;
    };
    // Unusual values may break it without any reset, which is the matter of other checks.
    return blame_stress(context, failing_on_error(judge_it));
}

} // namespace

constinit const ConformanceCheck reset_check{
    .id = "reset",
    .help = "After a reset in the middle of the sound, the same input gives different output than it did the "
            "first time. The reset is tried after three odd lengths of audio, and with the parameters away "
            "from their defaults",
    .trials = reset_trials,
    .judge = judge_reset};

} // namespace tapline::harness
