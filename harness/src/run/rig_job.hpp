#pragma once

#include "golden/manifest.hpp"
#include "run/result.hpp"
#include "trace/record.hpp"

/// What the jobs share.
namespace tapline {

/// Builds the rig and hands it to `job`, turning whatever goes wrong into a failure or an error.
Result with_rig(const Case& scenario, Hosting hosting, const std::function<void(const Rig&, Result&)>& job);
/// For a second render. Foreign code may not start again as it did the first time, so it gets new units.
void again(const Rig& rig, const std::function<void(const Rig&)>& render);

/// Throws for one in a newer format.
ManifestReading read_golden(const Case& scenario);
/// How the golden was made from something else than the rig.
std::vector<std::string> notes_on(const Manifest& golden, const Rig& rig, const Origin& origin);
std::set<std::string> hash_only_taps(const Rig& rig);
/// Fails the result if the trace is not fit to be a golden.
bool is_finite(const Trace& trace, Result& result);
/// Why the scenario cannot run on the device that was asked for.
std::optional<std::string> why_not_on(const Rig& rig, const Driving& driving);

} // namespace tapline
