#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

std::vector<Trial> large_block_trials(const SubjectOutline& /*subject*/) {
    // An event ends a block, so there is only one.
    return {Trial{.frames = 33'000,
                  .sources = {"type: noise, amplitude: 0.25, channels: 2"},
                  .notes = {midi_event(0, "90 3C 64")}}};
}

Verdict judge_large_blocks(const CheckContext& context) {
    Verdict verdict;
    try {
        verdict = judge_finite_take(context.take({.rendering = {.block_size = 16'384}}));
    } catch (const Error& error) {
        // A unit may refuse a block size, as long as it says so.
        verdict = {error.code() == ErrorCode::unit_crashed ? Grade::failed : Grade::warning, error.what(),
                   error.frame()};
    }
    verdict.message = "in blocks of 16384 frames, " + verdict.message;
    return verdict;
}

} // namespace

constinit const ConformanceCheck large_blocks_check{
    .id = "large_blocks",
    .help = "It crashes, or its output is not finite, in blocks of 16384 frames. Refusing them is a warning",
    .trials = large_block_trials,
    .judge = judge_large_blocks};

} // namespace tapline::harness
