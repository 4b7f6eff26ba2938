#pragma once

#include "report/reference/generated_tables.hpp"

namespace tapline::harness {

/// The tables of expectations, checks, diagnoses, failures, log entries, plugin formats and backends.
std::vector<GeneratedTable> kind_tables();

} // namespace tapline::harness
