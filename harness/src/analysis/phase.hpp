#pragma once

#include "analysis/clip.hpp"

namespace tapline::harness {

/// What a linear system does to the timing of one frequency.
struct PhasePoint {
    /// Why there are no figures, if there are none.
    enum class Obstacle : std::uint8_t { none, too_short, no_input, no_output, unclear };

    double hertz = 0;
    Obstacle obstacle = Obstacle::none;
    /// From -180 to 180. A lag is negative.
    double degrees = 0;
    /// The group delay, in frames.
    double delay = 0;
    /// How far noise, distortion or a short clip may have moved each of the two.
    double degrees_doubt = 0;
    double delay_doubt = 0;
};

/// Measures the phase of one channel against another that went into the same system. Any sound will do that
/// has the frequencies in question, and it need not end within the clips.
class PhaseMeter {
public:
    /// Points at rising frequencies, so close that the phase is smooth from each to the next.
    using Curve = std::vector<PhasePoint>;

    /// The clips are mono, and of one length and rate.
    PhaseMeter(Clip dry, Clip wet);

    SampleRate rate() const { return wet_.rate(); }
    /// Long clips are measured in overlapping stretches, which bounds the memory.
    std::size_t stretches() const;
    /// The parts of a band that are measured in this stretch, because the input has them there about as
    /// strongly as anywhere. Each frequency is in some stretch. A point with an obstacle ends the result.
    std::vector<Curve> measure(std::size_t stretch, double from, double to) const;

private:
    /// The stretch of each clip, shifted so that the lag is taken out.
    std::pair<Clip, Clip> aligned(std::size_t stretch) const;
    /// The input's power in narrow bands, counting the middle of the stretch most.
    std::vector<double> excitation(std::size_t stretch) const;

    Clip dry_;
    Clip wet_;
    /// The whole frames by which the wet clip is late on the whole.
    std::int64_t lag_;
    /// The greatest `excitation` of any stretch.
    std::vector<double> most_excitation_;
};

} // namespace tapline::harness
