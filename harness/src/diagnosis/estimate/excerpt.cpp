#include "diagnosis/estimate/excerpt.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <ranges>

namespace tapline::harness {
namespace {

void fill_between(std::span<float> samples, std::int64_t from, std::int64_t to, float value) {
    from = std::clamp<std::int64_t>(from, 0, std::ssize(samples));
    std::fill(samples.begin() + from,
              samples.begin() + std::clamp<std::int64_t>(to, from, std::ssize(samples)), value);
}

/// The actual frames that come from inside the golden.
Stretch known_frames(const Warp& warp, FrameCount golden_frames) {
    const double edge = warp.is_whole() ? 0 : interpolation_reach;
    const auto frame_of = [&](double place) { return std::llround((place + warp.shift) / (1 - warp.slope)); };
    return {frame_of(edge), frame_of(static_cast<double>(golden_frames.count() + warp.slip) - edge)};
}

} // namespace

Excerpt::Excerpt(const Survey& survey, const Model& alignment, Stretch stretch, std::int64_t margin_frames)
    : start(stretch.first),
      frames(static_cast<std::size_t>(stretch.second - start)),
      rate(survey.actual.rate().as_double()),
      is_interpolated(!alignment.warp.is_whole()),
      margin(static_cast<std::size_t>(margin_frames)),
      golden(survey.actual.channels(), frames + (2 * margin)),
      actual(survey.actual.read(start - margin_frames, golden.frames())),
      known(channels(), frames) {
    AudioBuffer moved;
    for (std::size_t channel = 0; channel < channels(); ++channel) {
        const ChannelMap& map = alignment.channels[channel];
        Warp warp = alignment.warp;
        warp.shift += map.lateness;
        if (channel == 0 || map.lateness != alignment.channels[channel - 1].lateness) {
            moved = warped(survey.golden, warp, start - margin_frames, golden.frames().count());
        }
        std::ranges::copy(moved.channel(map.source), golden.channel(channel).begin());
        const auto [first, end] = known_frames(warp, survey.golden.frames());
        fill_between(known.channel(channel), first - start, end - start, 1);
        fill_between(known.channel(channel), warp.slip_frame - start, warp.slip_frame + warp.slip - start, 0);
    }
    weights = known;
}

Stretch Excerpt::known_in(std::size_t channel) const {
    const std::span<const float> flags = known.channel(channel);
    return {start + (std::ranges::find(flags, 1.0F) - flags.begin()),
            start + (flags.rend() - std::ranges::find(std::views::reverse(flags), 1.0F))};
}

void Excerpt::leave_out(std::span<const Blemish> blemishes) {
    for (const Blemish& blemish : blemishes) {
        for (const std::size_t channel : blemish.channels) {
            std::ranges::fill(part_under(blemish, weights.channel(channel)), 0);
        }
    }
}

std::pair<AudioBuffer, AudioBuffer> Excerpt::split_weights(std::size_t run) const {
    std::pair parts{weights, AudioBuffer(channels(), frames)};
    for (std::size_t channel = 0; channel < channels(); ++channel) {
        for (std::size_t at = 3 * run; at + run <= frames; at += 8 * run) {
            std::ranges::swap_ranges(parts.first.channel(channel).subspan(at, run),
                                     parts.second.channel(channel).subspan(at, run));
        }
    }
    return parts;
}

AudioBuffer Excerpt::error_of(const AudioBuffer& prediction, const AudioBuffer& by) const {
    AudioBuffer error(channels(), frames);
    for (std::size_t channel = 0; channel < channels(); ++channel) {
        const std::span<float> left = error.channel(channel);
        std::ranges::transform(is(channel), prediction.channel(channel), left.begin(), std::minus{});
        std::ranges::transform(left, by.channel(channel), left.begin(), std::multiplies{});
    }
    return error;
}

double dot(std::span<const float> a, std::span<const float> b) {
    // Separate sums let the compiler use vectors.
    std::array<double, 8> sums{};
    std::size_t i = 0;
    for (; i + sums.size() <= a.size(); i += sums.size()) {
        for (std::size_t lane = 0; lane < sums.size(); ++lane) {
            sums[lane] += double{a[i + lane]} * b[i + lane];
        }
    }
    for (; i < a.size(); ++i) {
        sums[0] += double{a[i]} * b[i];
    }
    return std::accumulate(sums.begin(), sums.end(), 0.0);
}

double energy_in(const AudioBuffer& audio) {
    double energy = 0;
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        energy += dot(audio.channel(channel), audio.channel(channel));
    }
    return energy;
}

std::size_t strongest_channel(const AudioBuffer& audio) {
    std::pair<double, std::size_t> best{-1, 0};
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        const double energy = dot(audio.channel(channel), audio.channel(channel));
        best = energy > best.first ? std::pair{energy, channel} : best;
    }
    return best.second;
}

std::vector<float> differences_of(std::span<const float> samples) {
    std::vector<float> steps(samples.size());
    for (std::size_t i = 1; i < samples.size(); ++i) {
        steps[i] = samples[i] - samples[i - 1];
    }
    return steps;
}

double quantile_of(std::vector<double> values, double share) {
    if (values.empty()) {
        return 0;
    }
    const auto place = values.begin() + std::llround(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, place);
    return *place;
}

double in_db(double ratio) {
    return 10 * std::log10(ratio > 1e-30 ? ratio : 1e-30);
}

} // namespace tapline::harness
