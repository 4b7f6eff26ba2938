#pragma once

#include "diagnosis/picture.hpp"

namespace tapline::harness {

/// The spectrum of a whole signal, in bands of a twelfth of an octave or of one bin, whichever is wider.
struct Bands {
    Bands(std::span<const float> samples, double rate);

    /// The level of each band, where a full-scale sine has -3 dB.
    Curve curve(std::string name) const;
    /// The band that holds a frequency, or the nearest.
    std::size_t index_of(double frequency) const;
    /// The frequency below which this share of the power lies.
    double hertz_below(double share) const;

    /// The frequency on which the power of a band and of its near neighbours is centred.
    double hertz_around(std::size_t band) const;
    /// Whether the signal is a steady tone or two, which show a filter at their own frequencies alone.
    bool is_tonal() const;

    /// The middle of each band, and the frequency on which its power is centred.
    std::vector<double> hertz;
    std::vector<double> centres;
    /// The mean square that each band adds to the signal.
    std::vector<double> powers;
};

} // namespace tapline::harness
