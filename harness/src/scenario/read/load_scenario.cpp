#include "scenario/read/load_scenario.hpp"

#include "scenario/read/sections.hpp"

#include <fmt/format.h>

namespace tapline::harness {

std::optional<ScenarioSpec> load_scenario(const std::filesystem::path& file, const MatrixValues& values,
                                          const Hosting& hosting, Diagnostics& diagnostics) {
    ScenarioText text(file, diagnostics);
    text.substitute(values);
    return load_scenario(text, file, hosting, diagnostics);
}

std::optional<ScenarioSpec> load_scenario(const ScenarioText& text, const std::filesystem::path& file,
                                          const Hosting& hosting, Diagnostics& diagnostics) {
    const YamlNode* root = text.root();
    if (root == nullptr) {
        return std::nullopt;
    }
    if (!root->is(YamlNode::Kind::map)) {
        diagnostics.error(
            root->place,
            "this is not a scenario; write one as a map with `tapline: 1`, `nodes` and `connect`");
        return std::nullopt;
    }
    ScenarioSpec scenario;
    scenario.file = file;
    scenario.types = UnitTypes(hosting);
    scenario.included = text.included();
    scenario.replaced_code = hosting.replaced_code;
    ScenarioReading reading{
        .root = *root, .hosting = hosting, .scenario = scenario, .diagnostics = diagnostics};
    MapReader top(*root, "a scenario", diagnostics);
    for (const Section& section : all_sections()) {
        const bool is_out_of_place = section.is_for_graphs && scenario.program;
        const YamlNode* node = section.required && !is_out_of_place ? top.require(section.name, section.takes)
                                                                    : top.find(section.name);
        if (node != nullptr && is_out_of_place) {
            diagnostics.error(
                node->place,
                fmt::format(
                    "'{}' is for a graph, and `program` stands in place of one; remove one of the two",
                    section.name));
        } else if (node != nullptr && section.read != nullptr) {
            section.read(*node, reading);
        } else if (node == nullptr && section.if_absent != nullptr) {
            section.if_absent(reading);
        }
        if (reading.is_abandoned) {
            return std::nullopt;
        }
    }
    top.finish();
    return reading.has_nodes ? std::optional{std::move(scenario)} : std::nullopt;
}

std::optional<PreparedScenario> prepare_scenario(const std::filesystem::path& file,
                                                 const MatrixValues& values, const Hosting& hosting,
                                                 Diagnostics& diagnostics) {
    std::optional<ScenarioSpec> scenario = load_scenario(file, values, hosting, diagnostics);
    return scenario ? build_scenario(std::move(*scenario), hosting, diagnostics) : std::nullopt;
}

} // namespace tapline::harness
