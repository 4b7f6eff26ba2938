#pragma once

#include <tapline/harness/options.hpp>

namespace tapline::harness {

/// Throws `std::runtime_error` for an unknown device, or a block size or a time-out that is out of range.
void require_usable(const Options& options);

/// The id of a conformance check, from any letter case. Throws `Error`, which calls the value `option`.
std::string checked_check_id(const std::string& id, const std::string& option);

} // namespace tapline::harness
