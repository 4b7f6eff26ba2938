#pragma once

#include "scenario/model/expectation.hpp"
#include "text/shape.hpp"
#include "text/yaml.hpp"

namespace tapline::harness {

/// Describes one entry of `expect`, as a choice of closed maps.
const Shape& expectation_shape();

/// Reads one entry of `expect`, which makes an expectation for each of its measures. If anything is wrong,
/// it reports that and returns none.
Expectations read_expectation(const YamlNode& node, Diagnostics& diagnostics);

/// Reports a `known_failure` that is a yes or a no, and so gives no reason.
void check_known_failure(const std::string& reason, Place place, Diagnostics& diagnostics);

} // namespace tapline::harness
