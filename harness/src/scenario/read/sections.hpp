#pragma once

#include "scenario/model/scenario_spec.hpp"
#include "text/map_reader.hpp"

/// Each reads one top-level key of a scenario, whose node is null if it is absent.
namespace tapline::harness {

void read_modules(const YamlNode* section, const Hosting& hosting, ScenarioSpec& scenario,
                  Diagnostics& diagnostics);
std::vector<NodeSpec> read_nodes(const YamlNode* section, const UnitTypes& types, Diagnostics& diagnostics);
std::vector<ProcessingTapSpec> read_processing_taps(const YamlNode* section, const UnitTypes& types,
                                                    Diagnostics& diagnostics);
void read_device(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics);
void read_budget(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics);
void read_transport(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics);
std::vector<ConnectionSpec> read_connections(const YamlNode* section, Diagnostics& diagnostics);
std::vector<EventSpec> read_events(const YamlNode* section, Diagnostics& diagnostics);
Tolerance read_tolerance(const YamlNode* section, const Tolerance& inherited, Diagnostics& diagnostics);
std::vector<TapSpec> read_taps(const YamlNode* section, const Tolerance& inherited, Diagnostics& diagnostics);

/// Reads `golden` and `expect`.
void read_expectations(MapReader& top, ScenarioSpec& scenario, Diagnostics& diagnostics);

/// Splits at the first dot.
BusSpec parse_bus(std::string_view text, Place place);

} // namespace tapline::harness
