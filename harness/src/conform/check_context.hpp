#pragma once

#include "conform/take.hpp"
#include "trace/record.hpp"

namespace tapline::harness {

/// How one take differs from the plain one.
struct Variation {
    RenderOptions rendering;
    std::uint8_t heap_fill = 0;
    /// The node's fields that are set anew.
    Settings settings;
    /// Gets the prepared scenario before the take, and after it.
    std::function<void(const PreparedScenario&)> before;
    std::function<void(const PreparedScenario&)> after;
};

/// Renders a scenario again and again, each time with new units, listening to one node.
class CheckContext {
public:
    CheckContext(ScenarioSpec scenario, Hosting hosting, std::string node);

    /// Throws what the render throws, and `unit_crashed` for a crash after it.
    Take take(const Variation& variation = {}) const;
    /// The same without the node's events, and without the `params` of a plugin.
    CheckContext at_defaults() const;

    const NodeSpec& spec() const;
    bool is_in_a_child() const;
    /// Its own code then never runs.
    bool is_always_bypassed() const;

private:
    ScenarioSpec scenario_;
    Hosting hosting_;
    std::string node_;
};

} // namespace tapline::harness
