#pragma once

#include "run/result.hpp"
#include "trace/record.hpp"

#include <tapline/harness/options.hpp>

namespace tapline::harness {

/// The public options in the terms of the jobs below. The second throws as `require_usable` does.
Hosting hosting_of(const Options& options);
RenderOptions render_options_of(const Options& options);

// Each job does the work of one function of <tapline/harness/run.hpp>, and none throws.

Result check_case(const Case& scenario);

struct RunExtras {
    /// Where a failure leaves its audio, unless it is empty.
    std::filesystem::path artifacts;
    bool suggests_tolerances = false;
};

Result run_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering,
                const RunExtras& extras = {});
Result mutate_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering);
Result update_case(const Case& scenario, const Hosting& hosting, const RenderOptions& wanted,
                   const UpdateOptions& updating = {});
Result render_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering,
                   const std::filesystem::path& folder);

} // namespace tapline::harness
