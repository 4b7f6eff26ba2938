#include "conform/checks.hpp"
#include "conform/health/finite.hpp"
#include "conform/sameness/sameness.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Trial> large_block_trials(const SubjectOutline& /*subject*/) {
    // An event ends a block, so there is only one.
    return {Trial{.frames = 70'000,
                  .sources = {"type: noise, amplitude: 0.25, channels: 2"},
                  .notes = {midi_event(0, "90 3C 64")}}};
}

Variation in_blocks_of(FrameCount frames) {
    return {.rendering = {.block_size = frames}};
}

/// A buffer that is too small need not crash, so the output is also held to that of ordinary blocks. If that
/// depends on their size anyway, it is the matter of another check.
Verdict compare_with_ordinary_blocks(const CheckContext& context, const Take& large, const Take& ordinary) {
    Verdict verdict = compare_takes(ordinary, large);
    const auto differs_at = [&](int frames) {
        return compare_takes(ordinary, context.take(in_blocks_of(frames))).grade != Grade::passed;
    };
    if (verdict.grade != Grade::failed || differs_at(4096) || differs_at(1000)) {
        return {};
    }
    verdict.message = "its output changes, which it does not in blocks of up to 4096: " + verdict.message;
    return verdict;
}

Verdict judge_block_size_of(const CheckContext& context, FrameCount frames, const Take& ordinary) {
    try {
        const Take large = context.take(in_blocks_of(frames));
        const Verdict finite = judge_finite_take(large);
        return finite.grade == Grade::failed ? finite
                                             : compare_with_ordinary_blocks(context, large, ordinary);
    } catch (const Error& error) {
        // A unit may refuse a block size, as long as it does so before it renders.
        const bool has_refused = error.code() != ErrorCode::unit_crashed && !error.frame();
        return {has_refused ? Grade::warning : Grade::failed, error.what(), error.frame()};
    }
}

Verdict judge_large_blocks(const CheckContext& context) {
    const Take ordinary = context.take(in_blocks_of(512));
    for (const int frames : {16'384, 65'536}) {
        if (Verdict verdict = judge_block_size_of(context, frames, ordinary); verdict.grade > Grade::passed) {
            verdict.message = fmt::format("in blocks of {} frames, {}", frames, verdict.message);
            return verdict;
        }
    }
    return {.message = "it renders blocks of 16384 and 65536 frames"};
}

} // namespace

constinit const ConformanceCheck large_blocks_check{
    .id = "large_blocks",
    .help = "With blocks of 16384 or 65536 frames, the plugin or unit crashes or outputs a NaN or an "
            "infinity, or its output changes although blocks of up to 4096 frames do not change it. Refusing "
            "such large blocks is a warning",
    .trials = large_block_trials,
    .judge = judge_large_blocks};

} // namespace tapline::harness
