// What a scenario is checked against: its golden and its expectations.

#include "expect/entry.hpp"
#include "scenario/read/sections.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

const Shape& golden_shape() {
    static const Shape shape = words({"none"});
    return shape;
}

const Shape& known_failure_shape() {
    static const Shape shape = scalar(FieldKind::text);
    return shape;
}

const Shape& expect_shape() {
    static const Shape shape = list_of(expectation_shape());
    return shape;
}

void read_golden_key(const YamlNode& node, ScenarioReading& reading) {
    reading.scenario.has_golden = !read_scalar(node, "golden", golden_shape(), reading.diagnostics);
}

void read_known_failure(const YamlNode& node, ScenarioReading& reading) {
    if (const auto reason = read_scalar(node, "known_failure", known_failure_shape(), reading.diagnostics)) {
        reading.scenario.known_failure = std::get<std::string>(*reason);
        check_known_failure(reading.scenario.known_failure, node.place, reading.diagnostics);
    }
}

/// For a scenario that has no expectation.
void require_golden(ScenarioReading& reading) {
    if (!reading.scenario.has_golden) {
        reading.diagnostics.error(
            reading.root.find("golden")->place,
            "with no golden and no 'expect', nothing would be checked; add an expectation");
    }
}

void read_expectations(const YamlNode& node, ScenarioReading& reading) {
    const std::span<const YamlNode* const> entries = items_of(&node, "expect", reading.diagnostics);
    for (const YamlNode* entry : entries) {
        std::ranges::move(read_expectation(*entry, reading.diagnostics),
                          std::back_inserter(reading.scenario.expectations));
    }
    if (entries.empty()) {
        require_golden(reading);
    }
}

} // namespace

Section golden_section() {
    return {.name = "golden",
            .help = "With `none`, the scenario has no golden, and only its expectations are checked",
            .shape = golden_shape,
            .read = read_golden_key};
}

Section known_failure_section() {
    return {.name = "known_failure",
            .help = "Marks the scenario as expected to fail, and gives the reason. If the scenario then "
                    "passes, that counts as a failure",
            .shape = known_failure_shape,
            .read = read_known_failure};
}

Section expect_section() {
    return {.name = "expect",
            .help = "The expectations: what must be true of the render, besides matching its golden",
            .shape = expect_shape,
            .read = read_expectations,
            .if_absent = require_golden};
}

} // namespace tapline::harness
