#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <set>
#include <unordered_map>

namespace tapline::harness {

/// Puts a scenario's nodes and connections into an engine, and traces the engine's errors back to the file.
/// A node that cannot be made, or must not be, gets a stand-in, so that the errors around it are found in the
/// same pass.
class GraphBuilder {
public:
    GraphBuilder(const ScenarioSpec& scenario, const Hosting& hosting, Engine& engine,
                 Diagnostics& diagnostics);

    /// Each reports a name that it cannot find.
    Node* node(const std::string& name, Place place);
    std::optional<Bus> output_bus(const BusSpec& spec) { return bus(spec, Side::output, false); }
    std::optional<Connection> connection(const ConnectionSpec& spec);

    /// False, with an error, if it cannot be made.
    bool connect(const ConnectionSpec& spec);
    /// Returns the unit inside it, or null and an error.
    Unit* insert(const ProcessingTapSpec& spec);

    bool is_stand_in(const Node& node) const { return stand_ins_.contains(&node); }
    bool has_stand_ins() const { return !stand_ins_.empty(); }
    /// Whether an earlier error leaves the node's rate in doubt.
    bool is_in_doubt(const Node& node) const { return in_doubt_.contains(&node); }
    Place place_of(const Node& node, const std::string& field = {}) const;

    Place place_of(const Connection& connection) const;

    /// Reports what keeps the engine from starting.
    void report_problems();

private:
    bool is_left_alone(const NodeSpec& spec) const;
    void require_files(const NodeSpec& spec);
    /// Null, with an error, if it cannot be made.
    std::unique_ptr<Unit> make(const NodeSpec& spec);
    void attach(const NodeSpec& spec);
    void remember(const Node& node, const NodeSpec& spec);
    /// With no bus named, it is MIDI if `midi` or if the node has no audio on that side.
    std::optional<Bus> bus(const BusSpec& spec, Side side, bool midi);
    void spread_doubt();

    const ScenarioSpec& scenario_;
    const Hosting& hosting_;
    Engine& engine_;
    Diagnostics& diagnostics_;
    std::vector<std::string> names_{"input", "output"};
    std::unordered_map<const Node*, const NodeSpec*> specs_;
    /// By the target node.
    std::multimap<const Node*, std::pair<Connection, Place>> connections_;
    std::set<const Node*> stand_ins_;
    std::set<const Node*> in_doubt_;
};

} // namespace tapline::harness
