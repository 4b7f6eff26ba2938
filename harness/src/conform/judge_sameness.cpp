#include "conform/judges.hpp"
#include "golden/difference_meter.hpp"

#include <fmt/core.h>

namespace tapline::harness {
namespace {

/// 90 dB below the peak: what another order of the same sums can come to.
constexpr double rounding_level = 3.2e-5;

struct Attempt {
    /// Follows "its output changes".
    std::string words;
    Variation variation;
};

Verdict compare_takes(const Take& plain, const Take& other) {
    if (plain.midi != other.midi) {
        const auto [first, second] = std::ranges::mismatch(plain.midi, other.midi);
        const std::int64_t frame = std::min(first == plain.midi.end() ? SampleTime::never() : first->at,
                                            second == other.midi.end() ? SampleTime::never() : second->at)
                                       .frame();
        return {Grade::failed, fmt::format("its MIDI first differs at frame {}", frame), frame};
    }
    if (plain.output.channels() != other.output.channels() ||
        plain.output.frames() != other.output.frames()) {
        return {Grade::failed, "it has other channels, or another length"};
    }
    const Tolerance rounding{.max_error = rounding_level * plain.output.peak()};
    for (const auto& [tolerance, grade] :
         {std::pair{rounding, Grade::failed}, {Tolerance{}, Grade::warning}}) {
        DifferenceMeter meter({plain.rate, plain.output.channels()}, tolerance, "before");
        plain.output.for_each_piece([&](ConstAudioView audio, FrameCount start) {
            meter.add(audio, other.output.read(start, audio.frames()).view());
        });
        if (const std::optional<Failure> failure = meter.judge()) {
            return {grade, (grade == Grade::warning ? "only at rounding level: " : "") + failure->message,
                    failure->frame};
        }
    }
    return {};
}

/// `sound` says what passing means.
Verdict judge_sameness(const CheckContext& context, const std::vector<Attempt>& attempts,
                       const std::string& sound, bool is_repeat = false) {
    const Take plain = context.take();
    Verdict worst{.message = sound};
    for (const auto& [words, variation] : attempts) {
        try {
            if (Verdict verdict = compare_takes(plain, context.take(variation));
                verdict.grade > worst.grade) {
                verdict.message = fmt::format("its output changes {}: {}", words, verdict.message);
                worst = std::move(verdict);
            }
        } catch (const Error& error) {
            return {Grade::failed, fmt::format("{}, {}", words, error.what()), error.frame()};
        }
        if (worst.grade == Grade::failed) {
            break;
        }
    }
    if (worst.grade > Grade::passed && !is_repeat &&
        compare_takes(plain, context.take()).grade >= worst.grade) {
        return Verdict::hindered("its output changes from run to run anyway");
    }
    if (worst.grade == Grade::passed && plain.midi.empty() && plain.output.peak() == 0) {
        return plain.output.channels() == 0 && !plain.sends_midi
                   ? Verdict{Grade::skipped, "it has no output to compare"}
                   : Verdict::hindered("its output is silent, so there is nothing to compare");
    }
    return worst;
}

} // namespace

Verdict judge_repeatable(const CheckContext& context) {
    return judge_sameness(context, {{"from one run to the next", {}}}, "two runs give the same bits", true);
}

Verdict judge_block_size(const CheckContext& context) {
    std::vector<Attempt> attempts;
    for (const int frames : {64, 4096, 61}) {
        attempts.push_back(
            {fmt::format("in blocks of {} frames", frames), {.rendering = {.block_size = frames}}});
    }
    attempts.push_back({"in blocks of random sizes", {.rendering = {.random_blocks = true}}});
    return judge_sameness(context, attempts,
                          "blocks of 61, 64, 4096 and random sizes from 1 up give the same bits");
}

Verdict judge_zero_length(const CheckContext& context) {
    const std::string& type = context.spec().description->type;
    if (type != "lv2" && type != "vst3") {
        return {Grade::skipped, "only LV2 and VST3 allow a block of no frames"};
    }
    return judge_sameness(context, {{"with empty blocks in between", {.settings = {{"empty_blocks", true}}}}},
                          "empty blocks change nothing");
}

Verdict judge_reset(const CheckContext& context) {
    return judge_sameness(context, {{"after a reset", {.rendering = {.after_reset = true}}}},
                          "after a reset it gives the same bits again");
}

Verdict judge_reactivation(const CheckContext& context) {
    const auto earlier_runs = [](const PreparedScenario& prepared) {
        for (const RenderOptions& rendering : {RenderOptions{.block_size = 2048}, RenderOptions{}}) {
            record(prepared, rendering, [](std::size_t, ConstAudioView) {});
        }
    };
    return judge_sameness(context, {{"once it has been stopped and started again", {.before = earlier_runs}}},
                          "stopped and started again, it gives the same bits");
}

Verdict judge_uninitialised(const CheckContext& context) {
    if (!context.is_in_a_child()) {
        return Verdict::hindered("its heap is filled only in a child process");
    }
    // As floats, these are 0.75 and NaN.
    return judge_sameness(context,
                          {{"when fresh heap memory holds 0x3F", {.heap_fill = 0x3F}},
                           {"when fresh heap memory holds 0xFF", {.heap_fill = 0xFF}}},
                          "what fresh heap memory holds changes nothing");
}

} // namespace tapline::harness
