#pragma once

#include "conform/take.hpp"
#include "trace/record.hpp"

namespace tapline::harness {

/// How one take differs from a plain render of the scenario.
struct Variation {
    RenderOptions rendering;
    /// The byte that fills the node's fresh heap memory.
    std::uint8_t heap_fill = 0;
    /// Fields of the node that replace those in the scenario.
    Settings settings;
    /// These are called just before and just after the render.
    std::function<void(const PreparedScenario&)> before;
    std::function<void(const PreparedScenario&)> after;
};

/// Renders a scenario as often as a check needs, each time with new units, and records one node.
class CheckContext {
public:
    CheckContext(ScenarioSpec scenario, Hosting hosting, std::string node);

    /// Renders once. Throws what the render throws, and `unit_crashed` if the unit crashes while it is
    /// unloaded.
    Take take(const Variation& variation = {}) const;
    /// The same scenario without the events that set the node's parameters, and without a plugin's `params`.
    CheckContext at_defaults() const;

    /// The node under test. Throws `invalid_value` if it is not one of the scenario's `nodes`.
    const NodeSpec& spec() const;
    bool is_in_a_child() const;
    /// Whether the node is bypassed from start to end, so that its own code never runs.
    bool is_always_bypassed() const;

private:
    ScenarioSpec scenario_;
    Hosting hosting_;
    std::string node_;
};

} // namespace tapline::harness
