#pragma once

#include "conform/subject_outline.hpp"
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

/// A take in which a plugin is called in that way.
Variation under(Stress stress);

/// Renders a scenario as often as a check needs, each time with new units, and records one node.
class CheckContext {
public:
    /// A caller that has the node's outline passes it, to spare an instance.
    CheckContext(ScenarioSpec scenario, Hosting hosting, std::string node,
                 std::shared_ptr<const SubjectOutline> outline = {});

    /// Renders once. Throws what the render throws, and `unit_crashed` if the unit crashes while it is
    /// unloaded.
    Take take(const Variation& variation = {}) const;
    /// The same scenario without the events that set the node's parameters.
    CheckContext without_changes() const;
    /// The same, and also without a plugin's `params`.
    CheckContext at_defaults() const;
    /// The same scenario with nothing connected to this input bus of the node.
    CheckContext without_input(std::size_t bus) const;
    /// The same scenario with these fields of the node replaced.
    CheckContext with(const Settings& fields) const;
    /// Hands a new unit of the node to `look`, without rendering.
    void inspect(const std::function<void(Unit&)>& look) const;
    const SubjectOutline& outline() const;

    /// The node under test. Throws `invalid_value` if it is not one of the scenario's `nodes`.
    const NodeSpec& spec() const;
    bool is_in_a_child() const;
    /// Whether the node is bypassed from start to end, so that its own code never runs.
    bool is_always_bypassed() const;

private:
    ScenarioSpec scenario_;
    Hosting hosting_;
    std::string node_;
    /// Null until it is needed.
    mutable std::shared_ptr<const SubjectOutline> outline_;
};

} // namespace tapline::harness
