#include "conform/sameness/sameness.hpp"

#include "analysis/levels.hpp"
#include "conform/health/finite.hpp"
#include "golden/difference_meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// 90 dB below the peak, which is as much as adding the same numbers in another order can change.
constexpr double rounding_level = 3.2e-5;

} // namespace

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
    const double peak = plain.output.peak();
    const Tolerance rounding = peak > 0 ? Tolerance{.max_error = rounding_level * peak} : Tolerance{};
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

double relative_difference(const Take& one, const Take& other, FrameCount from) {
    if (one.output.channels() != other.output.channels() || one.output.frames() != other.output.frames()) {
        return 1;
    }
    double first_energy = 0;
    double second_energy = 0;
    double error_energy = 0;
    one.output.for_each_piece([&](ConstAudioView first, FrameCount start) {
        if (start + first.frames() <= from) {
            return;
        }
        AudioBuffer second = other.output.read(start, first.frames());
        for (std::size_t channel = 0; channel < first.channels(); ++channel) {
            const std::span<float> samples = second.channel(channel);
            first_energy += energy_of(first.channel(channel));
            second_energy += energy_of(samples);
            std::ranges::transform(first.channel(channel), samples, samples.begin(), std::minus{});
            error_energy += energy_of(samples);
        }
    });
    return error_energy == 0 ? 0 : std::sqrt(error_energy / std::max(first_energy, second_energy));
}

Verdict judge_sameness(const CheckContext& context, const std::vector<SamenessAttempt>& attempts,
                       const std::string& pass_message, Randomness randomness,
                       Verdict (*compare)(const Take&, const Take&)) {
    const Take plain = context.take();
    Verdict worst{.message = pass_message};
    for (const auto& [circumstances, variation, may_be_refused] : attempts) {
        try {
            const Take varied = context.take(variation);
            // Even an output that is random must stay finite.
            if (Verdict spoilt = judge_finite_take(varied); randomness == Randomness::hinders &&
                                                            spoilt.grade == Grade::failed &&
                                                            judge_finite_take(plain).grade == Grade::passed) {
                spoilt.message = fmt::format("{}, {}", circumstances, spoilt.message);
                return spoilt;
            }
            if (Verdict verdict = compare(plain, varied); verdict.grade > worst.grade) {
                verdict.message = fmt::format("its output changes {}: {}", circumstances, verdict.message);
                worst = std::move(verdict);
            }
        } catch (const Error& error) {
            worst = {Grade::failed, fmt::format("{}, {}", circumstances, error.what()), error.frame()};
            if (!may_be_refused || error.code() != ErrorCode::load_failed) {
                return worst;
            }
            worst.grade = Grade::warning;
        }
        if (worst.grade == Grade::failed) {
            break;
        }
    }
    if (worst.grade > Grade::passed && randomness == Randomness::hinders &&
        compare(plain, context.take()).grade >= worst.grade) {
        return Verdict::hindered(Hindrance::unrepeatable, "its output changes from run to run anyway");
    }
    if (worst.grade == Grade::passed && plain.midi.empty() && plain.output.peak() == 0) {
        const std::optional<PluginFacts>& plugin = context.outline().plugin;
        const bool has_output = plugin ? plugin->has_output : plain.output.channels() > 0 || plain.sends_midi;
        return has_output ? Verdict::hindered(Hindrance::silent_trial,
                                              "its output is silent, so there is nothing to compare")
                          : Verdict{Grade::skipped, "it has no output to compare"};
    }
    return worst;
}

Verdict judge_fresh_start(const CheckContext& context, const SamenessAttempt& attempt,
                          const std::string& pass_message) {
    if (const std::optional<PluginFacts>& plugin = context.outline().plugin;
        plugin && plugin->is_renewed_by_reset) {
        return {Grade::skipped, "its wrapper passes no reset on to it; check a build in another format"};
    }
    return judge_sameness(context, {attempt}, pass_message);
}

} // namespace tapline::harness
