#include "sim/drifting_clock.hpp"

#include "dsp/stable_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace tapline {
namespace {

constexpr std::size_t half_taps = 16;
constexpr std::size_t taps = 2 * half_taps;
constexpr unsigned fraction_bits = 48;
constexpr unsigned phase_bits = 9;

using Filter = std::array<double, taps>;

/// A sinc under a Kaiser window, for each of 513 positions from one frame to the next.
const std::vector<Filter>& interpolators() {
    static const std::vector<Filter> filters = [] {
        constexpr double beta = 10;
        std::vector<Filter> all((1U << phase_bits) + 1);
        for (std::size_t phase = 0; phase < all.size(); ++phase) {
            for (std::size_t tap = 0; tap < taps; ++tap) {
                const double distance = static_cast<double>(tap) - (half_taps - 1) -
                                        (static_cast<double>(phase) / (1U << phase_bits));
                const double place = distance / half_taps;
                const double window =
                    dsp::bessel_i0(beta * std::sqrt(1 - (place * place))) / dsp::bessel_i0(beta);
                all[phase][tap] =
                    distance == 0 ? 1 : window * dsp::sin_pi(distance) / (std::numbers::pi * distance);
            }
        }
        return all;
    }();
    return filters;
}

} // namespace

FrameCount DriftingClock::least_lead(double ppm, FrameCount period) {
    return FrameCount{half_taps} + (ppm < 0 ? period : 0);
}

DriftingClock::DriftingClock(double ppm, const DeviceFormat& format, std::optional<FrameCount> lead,
                             Sound sound)
    : step_(static_cast<std::uint64_t>(std::llround(std::ldexp(1e6 / (1e6 + ppm), fraction_bits)))),
      period_(format.period),
      known_(lead.value_or(SampleTime::never().frame()) + half_taps),
      sound_(std::move(sound)),
      fresh_(format.input_channels, 1) {
    for (std::size_t channel = 0; channel < format.input_channels; ++channel) {
        recent_.emplace_back(half_taps - 1, taps);
    }
    interpolators();
}

void DriftingClock::read_sound_to(FrameCount end) {
    while (recent_.front().waiting().size() < end) {
        sound_(fresh_.view());
        for (std::size_t channel = 0; channel < recent_.size(); ++channel) {
            recent_[channel].push(fresh_.channel(channel));
        }
    }
}

void DriftingClock::interpolate(AudioView input, std::size_t frame) const {
    constexpr unsigned blend_bits = fraction_bits - phase_bits;
    const Filter& before = interpolators()[position_ >> blend_bits];
    const Filter& after = interpolators()[(position_ >> blend_bits) + 1];
    const double blend = std::ldexp(static_cast<double>(position_ % (1ULL << blend_bits)), -int{blend_bits});
    for (std::size_t channel = 0; channel < input.channels(); ++channel) {
        const std::span<const float> sound = recent_[channel].waiting();
        double sum = 0;
        for (std::size_t tap = 0; tap < taps; ++tap) {
            sum += sound[tap] * (before[tap] + (blend * (after[tap] - before[tap])));
        }
        input.channel(channel)[frame] = static_cast<float>(sum);
    }
}

std::int64_t DriftingClock::sample(AudioView input) {
    std::int64_t underruns = 0;
    silence(input);
    for (std::size_t frame = 0; frame < input.frames().size(); ++frame, known_ += 1) {
        if (silence_left_ == 0 && known_ < taps) {
            silence_left_ = period_;
            ++underruns;
        }
        if (silence_left_ > 0) {
            silence_left_ -= 1;
            continue;
        }
        read_sound_to(taps);
        interpolate(input, frame);
        position_ += step_;
        const std::size_t passed = position_ >> fraction_bits;
        position_ %= 1ULL << fraction_bits;
        known_ -= passed;
        std::ranges::for_each(recent_, [&](SampleQueue& queue) { queue.pop(passed); });
    }
    return underruns;
}

} // namespace tapline
