#pragma once

#include "report/json_values.hpp"

namespace tapline::harness {

/// The causes among these failures that have something to draw, as `plots.js` reads them.
Json describe_pictures(std::span<const Failure> failures);

} // namespace tapline::harness
