#pragma once

#include "scenario/model/hosting.hpp"

namespace tapline::harness {

/// The JSON Schema of scenarios and of the files that they include, generated from the descriptions of the
/// sections and of these types. docs/reference/scenarios.md lists the rules that only `tapline check` can
/// apply.
std::string scenario_schema(const UnitTypes& types);

} // namespace tapline::harness
