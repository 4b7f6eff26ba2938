#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Trial> block_size_trials(const SubjectOutline& subject) {
    // Many units go to sleep after some silence, and count that time in whole blocks.
    const std::int64_t pause = subject.description.inputs.empty() ? 480'001 : 90'001;
    Trial resumed = music_trial(8000, pause + 10'000);
    resumed.circumstances = "after a pause";
    resumed.sources.push_back(fmt::format("type: noise, amplitude: 0.25, start: {}", pause));
    resumed.notes.push_back(midi_event(pause, "90 3C 64"));
    std::vector<Trial> trials = usual_trials(subject);
    trials.push_back(std::move(resumed));
    return trials;
}

Verdict judge_block_size(const CheckContext& context) {
    std::vector<SamenessAttempt> attempts;
    for (const int frames : {64, 4096, 61}) {
        attempts.push_back({.circumstances = fmt::format("in blocks of {} frames", frames),
                            .variation = {.rendering = {.block_size = frames}},
                            .may_be_refused = frames < 64});
    }
    attempts.push_back({"in blocks of random sizes", {.rendering = {.random_blocks = true}}});
    return judge_sameness(context, attempts,
                          "blocks of 61, 64, 4096 and random sizes from 1 up give the same bits");
}

} // namespace

constinit const ConformanceCheck block_size_check{
    .id = "block_size",
    .help = "The output changes when it is rendered in blocks of 61, 64 or 4096 frames, or in blocks of "
            "random sizes from 1 frame up. The output after a pause is compared too. Refusing blocks of 61 "
            "frames is a warning",
    .trials = block_size_trials,
    .judge = judge_block_size};

} // namespace tapline::harness
