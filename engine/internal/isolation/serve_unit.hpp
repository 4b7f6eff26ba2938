#pragma once

namespace tapline {

/// The work of the `tapline-host` program: runs one unit for the process that started this one, until that
/// process lets it go. Returns the exit status.
int serve_unit();

} // namespace tapline
