#pragma once

#include <tapline/harness/finding.hpp>

namespace tapline::harness {

/// Saves the scenario that reproduces a failed check as `<id>.yaml` in the folder, and names that file in the
/// finding. An earlier one is overwritten, unless a user has removed its heading.
void save_failure(Finding& finding, const std::filesystem::path& folder, const std::string& scenario);

} // namespace tapline::harness
