#pragma once

#include "run/result.hpp"
#include "trace/record.hpp"

/// What each command does with one scenario. None of them throws.
namespace tapline {

/// Loads the scenario and builds its graph, without rendering or running foreign code.
Result check_case(const Case& scenario);

/// Renders and compares with the golden. Writes nothing.
Result run_case(const Case& scenario, const Hosting& hosting, const Driving& driving);

/// Writes the golden if it is missing, differs or was made from something else.
Result update_case(const Case& scenario, const Hosting& hosting, const Driving& wanted, bool dry_run);

/// Writes each tap's WAV and `trace.json` into a folder.
Result render_case(const Case& scenario, const Hosting& hosting, const Driving& driving,
                   const std::filesystem::path& folder);

/// An exception as a message for a user.
std::string explain(const std::exception& error);

} // namespace tapline
