#pragma once

#include "analysis/phase.hpp"
#include "expect/bounds.hpp"

namespace tapline::harness {

/// The `phase` and the `group_delay` of one band of a response's mask.
class PhaseLimits {
public:
    static Key phase_key();
    static Key group_delay_key();

    /// Reads the two keys, where the band has them.
    explicit PhaseLimits(const SectionReader& band);

    bool is_given() const { return is_given_; }
    bool cannot_fail() const { return degrees_.min && *degrees_.max - *degrees_.min >= 360; }
    /// Reports delays in the wrong order, which takes the rate to tell if their units differ.
    void check_delays(const Preparation& work, SampleRate rate) const;

    /// Holds the band from one frequency to another to the limits.
    std::optional<Shortfall> examine(const PhaseMeter& meter, double from, double to,
                                     const TempoMap& tempo) const;

    /// Unlike other times, a group delay may be negative, and is not rounded to a frame. One member is set.
    struct Delay {
        double frames = 0;
        double seconds = 0;
        Duration time;
    };

private:
    Bounds<double> delay_frames(const TempoMap& tempo, SampleRate rate) const;
    std::optional<Shortfall> examine_curve(const PhaseMeter::Curve& curve, SampleRate rate,
                                           const Bounds<double>& delays) const;

    bool is_given_;
    /// Both bounds or neither. They may lie outside -180 to 180.
    Bounds<double> degrees_;
    Bounds<Delay> delay_;
    /// The frames that are allowed to either side of `delay_`.
    double delay_margin_ = 0;
    Place delay_place_;
};

} // namespace tapline::harness
