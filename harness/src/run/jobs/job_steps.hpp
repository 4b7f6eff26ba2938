#pragma once

#include "golden/manifest.hpp"
#include "run/result.hpp"
#include "trace/record.hpp"

namespace tapline::harness {

/// Prepares the scenario and hands it to `job`. Whatever either of them throws becomes a failure of the
/// result if the code under test is at fault, and else an error.
Result with_prepared(const Case& scenario, Hosting hosting,
                     const std::function<void(const PreparedScenario&, Result&)>& job);

Failure failure_of(const ProgramFailed& failed);

/// Calls `render` for a second render. The code under test may not start again as it did the first time, so a
/// scenario that has some is prepared anew.
void again(const PreparedScenario& prepared, const std::function<void(const PreparedScenario&)>& render);

/// Reads the golden's manifest. Throws if a newer version of Tapline wrote it.
ManifestReading read_golden(const ScenarioInfo& scenario);

/// Notes that say how the scenario or its files have changed since the golden was recorded.
std::vector<std::string> notes_on(const Manifest& golden, const PreparedScenario& prepared,
                                  const Origin& origin);

/// How the scenario asks for each tap to be stored.
std::map<std::string, Store> stores_of(const PreparedScenario& prepared);

/// Whether the node is a plugin, a command, or a unit of a module or of this program.
bool is_under_test(const PreparedScenario& prepared, const NodeSpec& node);

/// Whether the trace is free of NaNs and infinities. If not, this fails the result.
bool is_finite(const Trace& trace, Result& result);

/// Why the scenario cannot run as written on the device that was asked for, if it cannot.
std::optional<std::string> why_not_on(const PreparedScenario& prepared, const RenderOptions& rendering);

/// For a plain render, which may leave the scenario's simulator out and notes that in the result. Throws if a
/// tap needs the simulator.
void require_renderable(const PreparedScenario& prepared, const RenderOptions& rendering, Result& result);

} // namespace tapline::harness
