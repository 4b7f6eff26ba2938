#pragma once

#include "dsp/kernels.hpp"

namespace tapline::dsp {

enum class BiquadMode : std::uint8_t {
    lowpass,
    highpass,
    bandpass,
    notch,
    allpass,
    peaking,
    lowshelf,
    highshelf
};

struct BiquadShape {
    BiquadMode mode = BiquadMode::lowpass;
    /// As a fraction of the sample rate.
    double frequency = 0;
    double q = 0;
    /// Linear. Only the peak and the shelves use it.
    double gain = 0;

    friend bool operator==(const BiquadShape&, const BiquadShape&) = default;
};

/// The Audio EQ Cookbook's filters, with a linear Q in every mode. The band-pass peaks at 0 dB.
BiquadCoefficients design_biquad(const BiquadShape& shape) noexcept;

/// The look-ahead form cancels poles with zeros, which rounding spoils if they all but touch the unit circle.
bool suits_look_ahead(const BiquadCoefficients& filter) noexcept;

/// Makes the look-ahead form go on as the direct form would, after that ran or anything changed.
void start_look_ahead(const BiquadCoefficients& filter, BiquadState& state) noexcept;

} // namespace tapline::dsp
