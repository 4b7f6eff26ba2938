#pragma once

#include "analysis/clip.hpp"

namespace tapline::harness {

/// What one pass over both signals shows. Frames are plain numbers in this room, which is all arithmetic.
struct Survey {
    static constexpr std::int64_t window = 2048;

    struct Side {
        double peak = 0;
        /// The first frame that is not like the first, and the last that is not like the last.
        std::int64_t first_change = 0;
        std::int64_t last_change = 0;
        std::optional<std::int64_t> non_finite;
    };

    /// They have one format.
    Survey(const Clip& golden_clip, const Clip& actual_clip);

    const Clip& golden;
    const Clip& actual;
    Side of_golden;
    Side of_actual;
    /// Among the frames that both have.
    std::optional<std::int64_t> first_difference;
    std::int64_t last_difference = 0;
    double largest_error = 0;
    /// For each `window` frames: the actual audio's energy without DC, and the difference's.
    std::vector<double> energies;
    std::vector<double> error_energies;
    /// Where the actual audio would have been clipped: the commonest of its most extreme values.
    float ceiling = 0;
    float floor = 0;
    /// An error up to this is put down to rounding, beside the difference that there is.
    double tolerance = 0;
    /// The first frames of some windows that are worth a close look, in order.
    std::vector<std::int64_t> probes;

    std::int64_t frames() const { return actual.frames().count(); }
    std::int64_t probe_frames() const { return std::min(window, frames()); }
};

} // namespace tapline::harness
