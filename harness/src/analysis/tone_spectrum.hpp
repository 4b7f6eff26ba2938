#pragma once

#include "analysis/clip.hpp"

#include <cmath>

namespace tapline::harness {

struct Sine {
    double hertz = 0;
    double amplitude = 0;
};

/// The spectrum of one channel, for telling steady sines apart down to the rounding of a float. Its window is
/// so steep that the first and the last quarter of the clip count for little. DC is left out.
class ToneSpectrum {
public:
    /// Says whether a frequency is to be included.
    using Filter = std::function<bool(double hertz)>;

    /// Reads the whole clip into memory.
    explicit ToneSpectrum(const Clip& channel);

    /// The frames that it takes to tell sines apart that differ by this much.
    static double frames_to_resolve(double hertz, SampleRate rate);
    /// The least distance in hertz at which sines are told apart.
    double resolution() const;
    /// How far a sine spreads to each side, in hertz.
    double spread() const;

    /// The strongest sine among the frequencies, if it stands clear of the noise around it.
    std::optional<Sine> strongest(const Filter& among = {}) const;
    /// The strongest sine within 1% of a frequency and within `most_off` hertz, unless it is 80 dB below the
    /// whole.
    std::optional<Sine> near(double hertz, double most_off = INFINITY) const;
    /// The amplitude of the sine at a frequency that is known exactly, however faint it is.
    double amplitude_at(double hertz) const;
    /// The amplitude of a sine that has as much power as all these frequencies together.
    double amplitude_of(const Filter& among = {}) const;

private:
    double hertz_of(std::size_t bin) const { return static_cast<double>(bin) * bin_hertz_; }
    /// The first bin within `reach` of a frequency, and the one after the last.
    std::pair<std::size_t, std::size_t> bins_around(double hertz, double reach) const;

    /// The inverse of the clip's length. The bins lie closer than that, because of the padding.
    double line_hertz_;
    double bin_hertz_ = 0;
    double dc_ = 0;
    /// The bins of a sine add up to the square of its amplitude.
    std::vector<double> power_;
};

/// Where a frequency appears once it is sampled: from 0 to half the rate.
double folded(double hertz, SampleRate rate);

} // namespace tapline::harness
