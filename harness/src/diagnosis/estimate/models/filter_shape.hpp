#pragma once

#include "analysis/spectrum.hpp"
#include "diagnosis/estimate/bands.hpp"
#include "diagnosis/estimate/models/filter_solver.hpp"

namespace tapline::harness {

/// What a fitted filter does to one channel, split into what an engineer would name apart: a delay, an
/// inversion, a gain, and the change of tone that is left.
class FilterShape {
public:
    /// `lag` is the delay that the excerpt's alignment has taken out already.
    FilterShape(const Excerpt& excerpt, const ChannelFilter& filter, double lag);

    /// The whole delay, with `lag`, that the change of tone does not account for.
    double delay = 0;
    /// Negative for an inversion. It is 1 or -1 unless the level is off by the same over much of the
    /// spectrum.
    double gain = 1;
    /// The filter does no more than those two.
    bool is_plain = false;
    /// No change of tone can be shown, although the delay is in whole frames.
    bool is_unchanged = false;
    /// The largest change beside the gain, and where it is.
    double hertz = 0;
    double db = 0;
    std::string words;

    std::vector<Plot> plots() const;

private:
    /// A delay that fits the phases of a spectrum, and how well, from -1 for an inverted fit to 1.
    struct Delay {
        double frames = 0;
        double agreement = 0;
    };

    void find_tail(const Excerpt& excerpt, const ChannelFilter& filter, double left);
    void find_delay(const ChannelFilter& filter, double lag);
    void find_gain();
    void describe();
    /// The phase in each bin, weighted by how well it is known, and the gain, carried over unknown bands.
    std::pair<Spectrum, std::vector<double>> known_response(const ChannelFilter& filter) const;
    /// The delay of the direct sound, for a filter such as a reverb that has more than the least phase.
    Delay direct_delay(const Delay& straight, double lag) const;
    static Delay delay_in(const Spectrum& phases);
    /// The gain of a known band, in decibels.
    double change_at(std::size_t band) const { return in_db(after_.powers[band] / before_.powers[band]); }

    double rate_;
    bool is_interpolated_;
    std::vector<float> output_;
    Bands before_;
    Bands after_;
    /// The bands in which the golden stands far enough above what the filter leaves to show its gain.
    std::vector<std::size_t> known_;
    /// Set if the filter adds or removes sound long after its input.
    std::string tail_;
    Curve decay_;
    bool has_plain_phase_ = false;
};

} // namespace tapline::harness
