#pragma once

#include <tapline/unit/description.hpp>

#include <algorithm>
#include <cmath>

namespace tapline::harness {

/// Whether two values agree as closely as a plugin can keep them, which is as a float or as a share of the
/// range.
inline bool is_same_parameter_value(const Field& field, double a, double b) {
    const double span = field.range.maximum - field.range.minimum;
    return std::abs(a - b) <= 1e-5 * std::max({std::abs(a), std::abs(b), std::isfinite(span) ? span : 0});
}

} // namespace tapline::harness
