#include "analysis/loudness.hpp"

#include "analysis/levels.hpp"
#include "core/speakers.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/core/error.hpp>

#include <ebur128.h>

#include <array>
#include <numbers>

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

} // namespace

double measure_loudness(const Clip& clip, ChannelLayout layout) {
    const std::unique_ptr<ebur128_state, void (*)(ebur128_state*)> meter(
        ebur128_init(static_cast<unsigned>(clip.channels()), static_cast<unsigned long>(clip.rate().hz()),
                     EBUR128_MODE_I),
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
    clip.for_each_piece([&](ConstAudioView audio, FrameCount) {
        std::vector<float> frames(audio.frames().size() * audio.channels());
        interleave(audio, frames);
        ebur128_add_frames_float(meter.get(), frames.data(), audio.frames().size());
    });
    double lufs = 0;
    ebur128_loudness_global(meter.get(), &lufs);
    return lufs;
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
