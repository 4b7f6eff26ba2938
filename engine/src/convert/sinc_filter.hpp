#pragma once

#include <tapline/convert/converter.hpp>

namespace tapline {

/// A conversion's low-pass filter: a sinc under a Kaiser window, whose stopband starts at half the lower
/// rate, so that nothing aliases.
class SincFilter {
public:
    explicit SincFilter(const Conversion& conversion);

    /// Input frames on each side of the centre.
    FrameCount half_length() const { return half_length_; }
    /// The response `distance` input frames from the centre.
    double at(double distance) const;

private:
    FrameCount half_length_;
    double beta_;
    /// Twice the cutoff, in cycles for each input frame.
    double bandwidth_;
    double window_peak_;
};

} // namespace tapline
