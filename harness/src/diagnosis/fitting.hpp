#pragma once

#include "diagnosis/model.hpp"

namespace tapline::harness {

/// The straight line that best turns one window of the golden into the actual one, without its outliers.
struct LineFit {
    double gain = 1;
    double offset = 0;
    /// What is left, as a share of the actual window's variance.
    double unexplained = 1;
    /// The golden is constant there.
    bool is_flat = false;

    bool is_good() const { return !is_flat && unexplained < 1e-3; }
};

/// For each actual channel, against the golden's channel that `sources` names.
std::vector<LineFit> fit_window(const Survey& survey, const Warp& warp, std::span<const std::size_t> sources,
                                std::int64_t start, std::int64_t frames);

/// With each channel's levels from its best probe. None if that leaves too much.
std::optional<Model> fit_levels(const Survey& survey, const Warp& warp, std::span<const std::size_t> sources);

/// Whole lags at which a probe is like the golden: the best, and for a periodic signal the nearest to 0.
std::vector<std::int64_t> likely_lags(const Survey& survey, std::span<const std::size_t> sources,
                                      std::int64_t probe);

/// Moves the shift to where the window fits best, if that is near and fits well.
std::optional<Warp> refine_shift(const Survey& survey, Warp warp, std::span<const std::size_t> sources,
                                 std::int64_t start, std::int64_t frames);

/// Follows a lag from the first sound on, in growing steps, and gives the line that it lies on.
std::optional<Warp> follow_drift(const Survey& survey, double first_lag,
                                 std::span<const std::size_t> sources);

/// Finds where the lag changes from the one to the other.
std::optional<Model> place_slip(const Survey& survey, std::int64_t before, std::int64_t after,
                                std::span<const std::size_t> sources);

/// The channels' order that fits best at this warp.
std::vector<std::size_t> likely_sources(const Survey& survey, const Warp& warp);

} // namespace tapline::harness
