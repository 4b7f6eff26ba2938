#pragma once

#include "diagnosis/verifying.hpp"

#include <algorithm>

namespace tapline::harness {

/// A stretch of the actual audio in memory, beside the golden as an alignment moves it there. An alignment is
/// a model of which only the warp, the sources and the lateness count.
struct Excerpt {
    Excerpt(const Survey& survey, const Model& alignment, Stretch stretch, std::int64_t margin_frames);

    std::size_t channels() const { return actual.channels(); }
    std::span<const float> was(std::size_t channel) const {
        return golden.channel(channel).subspan(margin, frames);
    }
    std::span<const float> is(std::size_t channel) const {
        return actual.channel(channel).subspan(margin, frames);
    }
    /// Of one channel's samples, without margins, those that the blemish covers.
    template <typename Sample>
    std::span<Sample> part_under(const Blemish& blemish, std::span<Sample> samples) const {
        const auto index = [&](std::int64_t frame) {
            return static_cast<std::size_t>(std::clamp<std::int64_t>(frame - start, 0, std::ssize(samples)));
        };
        return samples.subspan(index(blemish.start), index(blemish.end) - index(blemish.start));
    }
    /// From the first frame of a channel that is `known` up to the last.
    Stretch known_in(std::size_t channel) const;
    /// Takes the blemishes out of `weights`.
    void leave_out(std::span<const Blemish> blemishes);
    /// The weights in two parts: one to fit to, and every eighth run of this many frames to test that fit on.
    std::pair<AudioBuffer, AudioBuffer> split_weights(std::size_t run) const;
    /// The actual audio less the prediction, times `by`, which is `known` or `weights`.
    AudioBuffer error_of(const AudioBuffer& prediction, const AudioBuffer& by) const;

    std::int64_t start;
    std::size_t frames;
    double rate;
    /// The golden had to be interpolated, so the top of its band cannot be trusted.
    bool is_interpolated;
    /// Both signals have this many more frames on each side.
    std::size_t margin;
    AudioBuffer golden;
    AudioBuffer actual;
    /// 1 for each sample that has a counterpart in the golden, and else 0.
    AudioBuffer known;
    /// The same, without the samples that a fit must not learn from, such as those of a dropout.
    AudioBuffer weights;
};

/// The sum of `a[i] * b[i]`.
double dot(std::span<const float> a, std::span<const float> b);
/// The energy of all the channels.
double energy_in(const AudioBuffer& audio);
/// The channel with the most energy.
std::size_t strongest_channel(const AudioBuffer& audio);
/// Each sample less the one before it, which brings out the treble and any step.
std::vector<float> differences_of(std::span<const float> samples);
/// The value below which this share of the values lies, or 0 if there are none.
double quantile_of(std::vector<double> values, double share);
/// A ratio of energies in decibels, of at least -300.
double in_db(double ratio);

} // namespace tapline::harness
