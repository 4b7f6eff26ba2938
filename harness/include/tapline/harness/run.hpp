#pragma once

#include <tapline/harness/options.hpp>
#include <tapline/harness/scenario.hpp>
#include <tapline/harness/trace.hpp>

/// What can be done with a scenario. A function that returns a `Result` does not throw: a mistake in the
/// scenario or in the options is the status `error`, and a unit that fails or a plugin that crashes while it
/// renders is a failure.
namespace tapline::harness {

/// As `tapline check`: reads the scenario and builds its graph. It renders nothing, and loads no plugin or
/// module.
Result check(const Scenario& scenario);

/// As `tapline run`: renders the scenario, and holds it to its golden and its expectations. A missing golden
/// is a failure. A scenario that was built with neither is an error, since nothing would be checked.
Result run(const Scenario& scenario, const Options& options = {});

/// As `tapline run --mutate`: runs the scenario, and fails it for each small fault that would pass too.
Result mutate(const Scenario& scenario, const Options& options = {});

/// As `tapline run --suggest-tolerance`: gives what `run` does, with a suggestion for each tap that differs.
Result suggest_tolerance(const Scenario& scenario, const Options& options = {});

/// As `tapline update`: writes the golden, all of it or none, if it is missing or differs.
Result update(const Scenario& scenario, const Options& options = {}, const UpdateOptions& updating = {});

/// As `tapline render`: writes each tap's WAV, and `trace.json`, into the folder.
Result render_to(const std::filesystem::path& folder, const Scenario& scenario, const Options& options = {});

/// One render, in memory.
struct Rendering {
    Trace trace;
    /// By the name of the tap.
    std::map<std::string, Signal> taps;

    /// The audio of a tap. Throws `Error`, with the nearest name, if there is no such tap.
    const Signal& audio(const std::string& tap = "output") const&;
    Signal audio(const std::string& tap = "output") &&;
};

/// Renders the scenario, and looks at neither its golden nor its expectations. Throws `Error`, in the words
/// of the command line, if the scenario has a mistake or the render does not reach its end.
Rendering render(const Scenario& scenario, const Options& options = {});

} // namespace tapline::harness
