#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {

inline double decibels(double level) {
    return 20 * std::log10(level);
}

/// The largest magnitude among the finite samples.
inline double peak_of(std::span<const float> samples) {
    float peak = 0;
    for (const float sample : samples) {
        peak = std::isfinite(sample) ? std::max(peak, std::abs(sample)) : peak;
    }
    return peak;
}

inline double peak_of(ConstAudioView audio) {
    double peak = 0;
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        peak = std::max(peak, peak_of(audio.channel(channel)));
    }
    return peak;
}

inline double energy_of(std::span<const float> samples) {
    return std::transform_reduce(samples.begin(), samples.end(), 0.0, std::plus{},
                                 [](double sample) { return sample * sample; });
}

/// The channel with the most energy.
inline std::span<const float> loudest_channel(ConstAudioView audio) {
    std::span<const float> loudest = audio.channel(0);
    for (std::size_t channel = 1; channel < audio.channels(); ++channel) {
        loudest = energy_of(audio.channel(channel)) > energy_of(loudest) ? audio.channel(channel) : loudest;
    }
    return loudest;
}

} // namespace tapline::harness
