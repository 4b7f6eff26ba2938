#pragma once

#include "run/suite.hpp"

namespace tapline::harness {

/// Removes what killed updates have left among the goldens of these scenarios.
void clear_leftovers(const std::vector<Case>& cases);

/// Removes the orphan's own files, and leaves any others.
void remove_orphan(const Orphan& orphan);

/// Whether a failing run has left audio of this scenario under `artifacts`, which an update could accept.
bool has_artifacts(const std::filesystem::path& artifacts, const Case& scenario);

} // namespace tapline::harness
