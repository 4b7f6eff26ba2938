#include "scenario/sections.hpp"

namespace tapline {

const std::vector<std::string>& conformance_checks() {
    static const std::vector<std::string> ids{
        "load",         "finite", "midi_output",  "repeatable",    "sample_rates",       "block_size",
        "zero_length",  "reset",  "reactivation", "uninitialised", "parameter_defaults", "parameter_ranges",
        "automation",   "state",  "latency",      "tail",          "denormals",          "denormal_speed",
        "realtime_safe"};
    return ids;
}

void read_expectations(MapReader& top, Scenario& scenario, Diagnostics& diagnostics) {
    scenario.has_golden = !top.value({.name = "golden", .kind = FieldKind::choice, .choices = {"none"}});
    const std::span<const YamlNode* const> items = items_of(top.find("expect"), "expect", diagnostics);
    for (const YamlNode* item : items) {
        MapReader reader(*item, "an expectation", diagnostics);
        const auto node =
            reader.get<std::string>({.name = "node", .kind = FieldKind::text, .required = true});
        const auto check = reader.get<std::string>({.name = "conforms",
                                                    .kind = FieldKind::choice,
                                                    .required = true,
                                                    .choices = conformance_checks()});
        reader.finish();
        if (node && check) {
            scenario.conformances.push_back(
                {.node = {.node = *node, .place = reader.place_of("node")}, .check = *check});
        }
    }
    if (!scenario.has_golden && items.empty()) {
        diagnostics.error(top.place_of("golden"),
                          "with no golden and no 'expect', nothing would be checked; add an expectation");
    }
}

} // namespace tapline
