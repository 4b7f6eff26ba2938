#pragma once

#include "analysis/clip.hpp"

namespace tapline::harness {

/// What one pass over both signals shows. Diagnosis keeps frames as plain integers, since it mixes times and
/// lengths freely.
struct Survey {
    static constexpr std::int64_t window = 2048;

    struct Side {
        double peak = 0;
        /// Where the sound starts and ends: the first frame that differs from the opening value, and the last
        /// that differs from the closing one.
        std::int64_t first_change = 0;
        std::int64_t last_change = 0;
        /// The first frame with a NaN or an infinity.
        std::optional<std::int64_t> non_finite;
    };

    /// The clips must have the same format, and outlive the survey.
    Survey(const Clip& golden_clip, const Clip& actual_clip);

    const Clip& golden;
    const Clip& actual;
    Side of_golden;
    Side of_actual;
    /// These three cover only the frames that both signals have.
    std::optional<std::int64_t> first_difference;
    std::int64_t last_difference = 0;
    double largest_error = 0;
    /// For each `window` frames, the energy of the actual audio without DC, and that of the difference.
    std::vector<double> energies;
    std::vector<double> error_energies;
    /// The levels at which the actual audio may be clipped, which are the commonest of its most extreme
    /// values.
    float ceiling = 0;
    float floor = 0;
    /// A model may leave an error up to this, which is put down to rounding.
    double tolerance = 0;
    /// The first frames of some windows that are worth a close look, in order.
    std::vector<std::int64_t> probes;

    std::int64_t frames() const { return actual.frames().count(); }
    std::int64_t probe_frames() const { return std::min(window, frames()); }
};

} // namespace tapline::harness
