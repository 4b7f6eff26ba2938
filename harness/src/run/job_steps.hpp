#pragma once

#include "golden/manifest.hpp"
#include "run/result.hpp"
#include "trace/record.hpp"

/// What the jobs share.
namespace tapline::harness {

/// Builds the prepared scenario and hands it to `job`, turning whatever goes wrong into a failure or an
/// error.
Result with_prepared(const Case& scenario, Hosting hosting,
                     const std::function<void(const PreparedScenario&, Result&)>& job);
/// For a second render. Foreign code may not start again as it did the first time, so it gets new units.
void again(const PreparedScenario& prepared, const std::function<void(const PreparedScenario&)>& render);

/// Throws for one in a newer format.
ManifestReading read_golden(const Case& scenario);
/// How the golden was made from something else than the prepared scenario.
std::vector<std::string> notes_on(const Manifest& golden, const PreparedScenario& prepared,
                                  const Origin& origin);
std::set<std::string> hash_only_taps(const PreparedScenario& prepared);
/// Fails the result if the trace is not fit to be a golden.
bool is_finite(const Trace& trace, Result& result);
/// Why the scenario cannot run on the device that was asked for.
std::optional<std::string> why_not_on(const PreparedScenario& prepared, const RenderOptions& rendering);

} // namespace tapline::harness
