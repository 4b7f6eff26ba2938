#include "conform/sameness/sameness.hpp"

#include "golden/difference_meter.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// 90 dB below the peak, which is as much as adding the same numbers in another order can change.
constexpr double rounding_level = 3.2e-5;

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

} // namespace

Verdict judge_sameness(const CheckContext& context, const std::vector<SamenessAttempt>& attempts,
                       const std::string& pass_message, Randomness randomness) {
    const Take plain = context.take();
    Verdict worst{.message = pass_message};
    for (const auto& [circumstances, variation] : attempts) {
        try {
            if (Verdict verdict = compare_takes(plain, context.take(variation));
                verdict.grade > worst.grade) {
                verdict.message = fmt::format("its output changes {}: {}", circumstances, verdict.message);
                worst = std::move(verdict);
            }
        } catch (const Error& error) {
            return {Grade::failed, fmt::format("{}, {}", circumstances, error.what()), error.frame()};
        }
        if (worst.grade == Grade::failed) {
            break;
        }
    }
    if (worst.grade > Grade::passed && randomness == Randomness::hinders &&
        compare_takes(plain, context.take()).grade >= worst.grade) {
        return Verdict::hindered(Hindrance::unrepeatable, "its output changes from run to run anyway");
    }
    if (worst.grade == Grade::passed && plain.midi.empty() && plain.output.peak() == 0) {
        return plain.output.channels() == 0 && !plain.sends_midi
                   ? Verdict{Grade::skipped, "it has no output to compare"}
                   : Verdict::hindered(Hindrance::silent_trial,
                                       "its output is silent, so there is nothing to compare");
    }
    return worst;
}

} // namespace tapline::harness
