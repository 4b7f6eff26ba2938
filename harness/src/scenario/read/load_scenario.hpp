#pragma once

#include "scenario/build/prepared_scenario.hpp"
#include "scenario/read/scenario_text.hpp"

#include <filesystem>
#include <optional>

/// The way from a scenario's text to its model, and on to an engine. Each function reports every error that
/// it finds, and throws `unit_crashed` if a module or a unit crashes meanwhile.
namespace tapline::harness {

/// Reads as much of one case of a file as is sound. Returns none if too little is left to check further.
std::optional<ScenarioSpec> load_scenario(const std::filesystem::path& file, const MatrixValues& values,
                                          const Hosting& hosting, Diagnostics& diagnostics);
/// Reads a text whose matrix values are substituted already. Its paths are relative to `file`, which need not
/// exist.
std::optional<ScenarioSpec> load_scenario(const ScenarioText& text, const std::filesystem::path& file,
                                          const Hosting& hosting, Diagnostics& diagnostics);

/// Loads a scenario likewise, and builds its graph. Returns none if there is any error.
std::optional<PreparedScenario> prepare_scenario(const std::filesystem::path& file,
                                                 const MatrixValues& values, const Hosting& hosting,
                                                 Diagnostics& diagnostics);

} // namespace tapline::harness
