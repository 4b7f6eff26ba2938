#pragma once

#include "run/result.hpp"
#include "trace/record.hpp"

/// What each command does with one scenario. None of them throws.
namespace tapline::harness {

/// Loads the scenario and builds its graph, without rendering or running foreign code.
Result check_case(const Case& scenario);

/// Renders, and holds that to the golden and the expectations. A failure leaves its audio under `artifacts`,
/// unless that is empty.
Result run_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering,
                const std::filesystem::path& artifacts = {});

/// Runs it, and if it passes, fails it for each injected fault that would pass too.
Result mutate_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering);

struct Updating {
    bool dry_run = false;
    /// An earlier run's artifacts, which then take the place of a render.
    std::filesystem::path from;
    /// Sees what would change, and may refuse it.
    std::function<bool(const Result&)> approve;
};

/// Writes the golden if it is missing, differs or was made from something else.
Result update_case(const Case& scenario, const Hosting& hosting, const RenderOptions& wanted,
                   const Updating& updating = {});

/// Writes each tap's WAV and `trace.json` into a folder.
Result render_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering,
                   const std::filesystem::path& folder);

/// An exception as a message for a user.
std::string explain(const std::exception& error);

} // namespace tapline::harness
