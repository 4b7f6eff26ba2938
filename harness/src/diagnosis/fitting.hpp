#pragma once

#include "diagnosis/model.hpp"

#include <optional>
#include <span>
#include <vector>

namespace tapline::harness {

/// The straight line that best maps one window of the golden onto the actual one, ignoring outliers.
struct LineFit {
    double gain = 1;
    double offset = 0;
    /// The variance that the line leaves, as a share of the actual window's.
    double unexplained = 1;
    /// The golden is constant in the window, so the gain and the offset cannot be told apart.
    bool is_flat = false;

    bool is_good() const { return !is_flat && unexplained < 1e-3; }
};

/// One channel's window of both signals, and which of its samples a fit may use.
struct SamplePairs {
    std::span<float> golden;
    std::span<float> actual;
    std::vector<bool> usable;

    /// Leaves out samples that are clipped or dropped, or have no counterpart in the golden. If the warp
    /// interpolates, both windows are smoothed in place.
    SamplePairs(const Survey& survey, const Warp& warp, std::int64_t start, std::span<float> was,
                std::span<float> is);

    /// Fits a line in several rounds, and marks the outliers of each as unusable.
    LineFit fit();

private:
    /// Returns the RMS of what the line leaves.
    double fit_once(LineFit& line) const;
};

/// Fits a line for each actual channel, against the golden's channel that `sources` names for it.
std::vector<LineFit> fit_window(const Survey& survey, const Warp& warp, std::span<const std::size_t> sources,
                                std::int64_t start, std::int64_t frames);

/// A model with this warp and with each channel's gain and offset from its best probe. Returns none if even
/// that probe fits badly.
std::optional<Model> fit_levels(const Survey& survey, const Warp& warp, std::span<const std::size_t> sources);

} // namespace tapline::harness
