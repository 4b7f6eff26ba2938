#pragma once

#include <tapline/convert/converter.hpp>

namespace tapline {

/// A conversion's low-pass filter: a sinc under a Kaiser window, whose stopband starts at half the lower
/// rate, so that nothing aliases.
class SincFilter {
public:
    explicit SincFilter(const Conversion& conversion);

    /// Returns how many input frames the filter spans on each side of its centre.
    FrameCount half_length() const { return half_length_; }
    /// Returns the impulse response at `distance` input frames from the centre.
    double at(double distance) const;

private:
    FrameCount half_length_;
    double beta_;
    /// Twice the cutoff, in cycles for each input frame.
    double bandwidth_;
    double window_peak_;
};

} // namespace tapline
