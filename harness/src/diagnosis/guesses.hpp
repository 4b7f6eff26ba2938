#pragma once

#include "diagnosis/model.hpp"

#include <tapline/harness/failure.hpp>

#include <optional>
#include <span>
#include <vector>

/// What the search for an explanation asks of single causes. Each is defined beside its kind, in `causes/`.
namespace tapline::harness {

/// The signed square of the window's correlation with the golden, at each position. It removes the window's
/// DC.
std::vector<double> likeness(std::span<float> window, std::span<const float> golden);

/// The lags, in whole frames, at which a probe resembles the golden. For a periodic signal, they are the
/// good ones nearest to 0.
std::vector<std::int64_t> likely_lags(const Survey& survey, std::span<const std::size_t> sources,
                                      std::int64_t probe);

/// Moves the warp's shift to where the window fits best. Returns none unless that is near and fits well.
std::optional<Warp> refine_shift(const Survey& survey, Warp warp, std::span<const std::size_t> sources,
                                 std::int64_t start, std::int64_t frames);

/// Follows a lag from the first sound on, in growing steps. Returns the line that it lies on, unless that
/// is level.
std::optional<Warp> follow_drift(const Survey& survey, double first_lag,
                                 std::span<const std::size_t> sources);

/// Finds the frame at which the lag changes from `before` to `after`, if there is one.
std::optional<Model> place_slip(const Survey& survey, std::int64_t before, std::int64_t after,
                                std::span<const std::size_t> sources);

/// For each actual channel, the golden's channel that fits it best at this warp.
std::vector<std::size_t> likely_sources(const Survey& survey, const Warp& warp);

/// Returns none if the lengths are equal, or differ by as much as the warp has moved the audio.
std::optional<Cause> change_of_length(const Survey& survey, const Warp& warp = {});

/// Returns none if the rates and the channel counts are equal.
std::optional<Cause> change_of_format(const Clip& golden, const Clip& actual);

/// Returns none if an error is too large to be rounding.
std::optional<Cause> mere_rounding(const Survey& survey);

/// Describes a difference of which nothing is explained.
Cause unexplained_difference(const Survey& survey);

/// Returns none if every sample of both signals is finite.
std::optional<Cause> non_finite_sample(const Survey& survey);

} // namespace tapline::harness
