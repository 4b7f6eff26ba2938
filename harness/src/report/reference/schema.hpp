#pragma once

#include "scenario/model/hosting.hpp"

namespace tapline::harness {

/// A JSON Schema of scenarios, for editors. It knows the keys, and leaves units and ranges to `tapline
/// check`.
std::string scenario_schema(const UnitTypes& types);

} // namespace tapline::harness
