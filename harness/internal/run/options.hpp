#pragma once

#include <tapline/harness/options.hpp>

namespace tapline::harness {

/// Throws `std::runtime_error` for an unknown device, or a block size or a time-out that is out of range.
void require_usable(const Options& options);

/// The ids of the conformance checks of programs, or of units and plugins.
std::vector<std::string> check_ids(bool of_programs);
/// One of those ids, from any letter case. Throws `Error`, which calls the value `option`.
std::string checked_check_id(const std::string& id, const std::string& option,
                             const std::vector<std::string>& ids);

} // namespace tapline::harness
