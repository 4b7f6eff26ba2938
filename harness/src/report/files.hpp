#pragma once

#include "run/result.hpp"

#include <ostream>

namespace tapline {

void write_json_report(std::span<const Result> results, std::ostream& out);
void write_junit_report(std::span<const Result> results, std::ostream& out);

} // namespace tapline
