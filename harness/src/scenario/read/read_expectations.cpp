#include "expect/entry.hpp"
#include "scenario/read/sections.hpp"

#include <algorithm>

namespace tapline::harness {

void read_expectations(MapReader& top, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    scenario.has_golden = !top.value({.name = "golden", .kind = FieldKind::choice, .choices = {"none"}});
    scenario.known_failure =
        top.get<std::string>({.name = "known_failure", .kind = FieldKind::text}).value_or("");
    check_known_failure(scenario.known_failure, top.place_of("known_failure"), diagnostics);
    const std::span<const YamlNode* const> items = items_of(top.find("expect"), "expect", diagnostics);
    for (const YamlNode* item : items) {
        std::ranges::move(read_expectation(*item, diagnostics), std::back_inserter(scenario.expectations));
    }
    if (!scenario.has_golden && items.empty()) {
        diagnostics.error(top.place_of("golden"),
                          "with no golden and no 'expect', nothing would be checked; add an expectation");
    }
}

} // namespace tapline::harness
