#pragma once

#include "run/suite.hpp"

#include <tapline/harness/finding.hpp>

#include <span>

namespace tapline::harness {

/// The status of a conformance check in a report. A warning passes.
Status status_of(const Finding& finding);

std::size_t count(std::span<const Result> results, Status status);

/// 2 if there was an error or all were skipped, else 1 if there was a failure, else 0.
int exit_status(std::span<const Result> results);

} // namespace tapline::harness
