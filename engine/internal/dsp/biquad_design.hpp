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
    /// The corner or centre, as a fraction of the sample rate.
    double frequency = 0;
    double q = 0;
    /// A linear factor, which only the peak and the shelves use.
    double gain = 0;

    friend bool operator==(const BiquadShape&, const BiquadShape&) = default;
};

/// The Audio EQ Cookbook's filters, with a linear Q in every mode. The band-pass peaks at 0 dB.
BiquadCoefficients design_biquad(const BiquadShape& shape) noexcept;

/// Whether `biquad_ahead` is accurate for this filter. It cancels poles with zeros, which rounding spoils if
/// the poles lie very near the unit circle.
bool suits_look_ahead(const BiquadCoefficients& filter) noexcept;

/// Rebuilds the state of `biquad_ahead`, so that it goes on as `biquad_direct` would. Call it after the
/// direct form has run, or the coefficients have changed.
void start_look_ahead(const BiquadCoefficients& filter, BiquadState& state) noexcept;

} // namespace tapline::dsp
