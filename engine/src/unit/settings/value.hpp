#pragma once

#include <tapline/unit/settings.hpp>

namespace tapline {

/// Whether a number is finite and in range. `up_to_nyquist` counts only if a rate is given.
bool in_range(const Range& range, double value, std::optional<SampleRate> rate = {}) noexcept;

/// Whether a field, or the parameter that it describes, can hold the number.
bool accepts(const Field& field, double value, std::optional<SampleRate> rate = {}) noexcept;

/// The number nearest to `value` that the field accepts, if it accepts any.
double nearest_accepted(const Field& field, double value) noexcept;

/// Throws `invalid_value` unless the field accepts the number.
void require_in_range(const Field& field, double value, std::optional<SampleRate> rate = {});

} // namespace tapline
