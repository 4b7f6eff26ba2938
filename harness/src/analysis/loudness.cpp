#include "analysis/loudness.hpp"

#include "analysis/levels.hpp"
#include "core/speakers.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/core/error.hpp>

#include <ebur128.h>

#include <array>
#include <numbers>
#include <utility>

namespace tapline::harness {
namespace {

/// The standard weighs the speakers from 60 to 120 degrees off the centre by 1.41, and leaves LFE out. A back
/// pair counts as standing in that range, unless there is a side pair.
int weight_class(Speaker speaker, const Speakers& all) {
    const bool is_side = speaker == Speaker::side_left || speaker == Speaker::side_right;
    const bool is_back = speaker == Speaker::back_left || speaker == Speaker::back_right;
    if (is_side || (is_back && std::ranges::count(all, Speaker::side_left) == 0)) {
        return EBUR128_Mp110;
    }
    return speaker == Speaker::low_frequency ? EBUR128_UNUSED : EBUR128_CENTER;
}

/// An interpolated value is made of this many samples on each side.
constexpr std::size_t interpolation_reach = 6;
using Interpolator = std::array<double, 2 * interpolation_reach>;

/// A sinc under a Hann window, for a place that lies this share of a frame after a sample.
Interpolator interpolator_for(double share) {
    Interpolator weights{};
    for (std::size_t tap = 0; tap < weights.size(); ++tap) {
        const double angle = std::numbers::pi * (static_cast<double>(tap + 1) - interpolation_reach - share);
        weights[tap] = std::sin(angle) / angle * (1 + std::cos(angle / interpolation_reach)) / 2;
    }
    return weights;
}

using LoudnessMeter = std::unique_ptr<ebur128_state, void (*)(ebur128_state*)>;

LoudnessMeter loudness_meter_for(const Clip& clip, ChannelLayout layout, int mode) {
    LoudnessMeter meter(ebur128_init(static_cast<unsigned>(clip.channels()),
                                     static_cast<unsigned long>(clip.rate().hz()), mode),
                        [](ebur128_state* state) { ebur128_destroy(&state); });
    if (!meter) {
        throw Error(ErrorCode::invalid_format,
                    "loudness cannot be measured in this format; convert it first");
    }
    // The standard is written for five channels, and meters take five without a layout for 5.0.
    const bool is_five = clip.channels() == 5 && layout == ChannelLayout::usual;
    Speakers speakers =
        speakers_of({clip.rate(), clip.channels(), is_five ? ChannelLayout::five_zero : layout});
    speakers.resize(clip.channels(), Speaker::unknown);
    for (unsigned channel = 0; channel < speakers.size(); ++channel) {
        ebur128_set_channel(meter.get(), channel, weight_class(speakers[channel], speakers));
    }
    return meter;
}

void feed_meter(const LoudnessMeter& meter, ConstAudioView audio) {
    std::vector<float> frames(audio.frames().size() * audio.channels());
    interleave(audio, frames);
    ebur128_add_frames_float(meter.get(), frames.data(), audio.frames().size());
}

/// The weighted mean square of the last frames that the meter was fed, on the scale where 1 is 0 LUFS.
double latest_power(const LoudnessMeter& meter, std::chrono::milliseconds span) {
    double lufs = 0;
    ebur128_loudness_window(meter.get(), static_cast<unsigned long>(span.count()), &lufs);
    return std::pow(10, lufs / 10);
}

/// The power of each stretch of `span` that starts on a multiple of `step`, and of the one that ends the
/// clip. The library adds up a whole stretch for each reading, which is too slow for fine steps. So it is
/// asked only for each step's power, and those are added up here.
void for_each_power(const Clip& clip, ChannelLayout layout, std::chrono::milliseconds span,
                    std::chrono::milliseconds step, const std::function<void(double)>& take) {
    const LoudnessMeter meter = loudness_meter_for(clip, layout, EBUR128_MODE_S);
    const std::int64_t step_frames = clip.rate().hz() * step.count() / 1000;
    std::vector<double> recent(
        static_cast<std::size_t>(clip.rate().hz() * span.count() / 1000 / step_frames));
    const FrameCount piece_frames = step_frames * (1 + (8192 / step_frames));
    std::size_t steps = 0;
    double sum = 0;
    for (FrameCount start = 0; start < clip.frames(); start += piece_frames) {
        const AudioBuffer piece = clip.read(start, std::min(piece_frames, clip.frames() - start));
        for (FrameCount done = 0; done < piece.frames(); done += step_frames) {
            const FrameCount frames = std::min<FrameCount>(step_frames, piece.frames() - done);
            feed_meter(meter, piece.view().slice(done, frames));
            if (frames < step_frames) {
                take(latest_power(meter, span));
                return;
            }
            const double power = latest_power(meter, step);
            sum += power - std::exchange(recent[steps % recent.size()], power);
            if (++steps >= recent.size()) {
                take(sum / static_cast<double>(recent.size()));
            }
        }
    }
}

} // namespace

double measure_loudness(const Clip& clip, ChannelLayout layout) {
    const LoudnessMeter meter = loudness_meter_for(clip, layout, EBUR128_MODE_I);
    clip.for_each_piece([&](ConstAudioView audio, FrameCount) { feed_meter(meter, audio); });
    double lufs = 0;
    ebur128_loudness_global(meter.get(), &lufs);
    return lufs;
}

double measure_greatest_loudness(const Clip& clip, ChannelLayout layout, std::chrono::milliseconds span) {
    double greatest = 0;
    for_each_power(clip, layout, span, std::chrono::milliseconds{1},
                   [&](double power) { greatest = std::max(greatest, power); });
    return 10 * std::log10(greatest);
}

// The library's own range takes one reading a second, where Tech 3342 asks for ten.
std::optional<double> measure_loudness_range(const Clip& clip, ChannelLayout layout) {
    constexpr double absolute_gate = 1e-7;
    constexpr double relative_gate = 0.01;
    std::vector<double> powers;
    for_each_power(clip, layout, short_term_span, std::chrono::milliseconds{100},
                   [&](double power) { powers.push_back(power); });
    std::erase_if(powers, [](double power) { return power < absolute_gate; });
    if (powers.empty()) {
        return std::nullopt;
    }
    const double mean =
        std::accumulate(powers.begin(), powers.end(), 0.0) / static_cast<double>(powers.size());
    std::erase_if(powers, [&](double power) { return power < mean * relative_gate; });
    std::ranges::sort(powers);
    const auto percentile = [&](double share) {
        return powers[static_cast<std::size_t>(std::lround(static_cast<double>(powers.size() - 1) * share))];
    };
    return 10 * std::log10(percentile(0.95) / percentile(0.1));
}

// libebur128 reports its peaks six frames late and mixed with the samples' own, so it cannot end at a
// window's edge.
double measure_true_peak(const Clip& clip) {
    static const std::array interpolators{interpolator_for(0.25), interpolator_for(0.5),
                                          interpolator_for(0.75)};
    double highest = 0;
    for (const Clip& part : clip.split(8192)) {
        const AudioBuffer audio =
            part.read(FrameCount{1} - interpolation_reach, part.frames() + (2 * interpolation_reach));
        highest = std::max(highest, peak_of(audio.view().slice(interpolation_reach - 1, part.frames())));
        // The gap after the clip's last sample lies outside the clip.
        const bool is_last = part.start() + part.frames() == clip.start() + clip.frames();
        const std::size_t gaps = part.frames().size() - (is_last ? 1 : 0);
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const std::span<const float> samples = audio.channel(channel);
            for (const Interpolator& weights : interpolators) {
                for (std::size_t gap = 0; gap < gaps; ++gap) {
                    highest = std::max(highest, std::abs(std::inner_product(weights.begin(), weights.end(),
                                                                            &samples[gap], 0.0)));
                }
            }
        }
    }
    return highest;
}

} // namespace tapline::harness
