#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <set>
#include <unordered_map>

namespace tapline::harness {

/// Puts a scenario's nodes and connections into an engine, and traces the engine's errors back to the file.
/// A node that cannot be made, or whose code must not be loaded, gets a stand-in, so that the errors around
/// it are found in the same pass.
class GraphBuilder {
public:
    GraphBuilder(const ScenarioSpec& scenario, const Hosting& hosting, Engine& engine,
                 Diagnostics& diagnostics);

    /// Each of these three looks a name up. If it is unknown, they report that and return nothing.
    Node* node(const std::string& name, Place place);
    std::optional<Bus> output_bus(const BusSpec& spec) { return bus(spec, Side::output, false); }
    std::optional<Connection> connection(const ConnectionSpec& spec);

    /// Makes a connection. Returns false, and reports why, if it cannot be made.
    bool connect(const ConnectionSpec& spec);
    /// Inserts a processing tap. Returns the unit inside it, or null if that could not be made or inserted.
    Unit* insert(const ProcessingTapSpec& spec);

    bool is_stand_in(const Node& node) const { return stand_ins_.contains(&node); }
    bool has_stand_ins() const { return !stand_ins_.empty(); }
    /// Whether an earlier error may have given the node a wrong rate, so that errors about it would mislead.
    bool has_uncertain_rate(const Node& node) const { return uncertain_rates_.contains(&node); }

    /// Where the node's field is written, or the node itself if the field is not.
    Place place_of(const Node& node, const std::string& field = {}) const;
    Place place_of(const Connection& connection) const;

    /// Reports what keeps the engine from starting.
    void report_problems();

private:
    bool must_not_be_made(const NodeSpec& spec) const;
    void require_files(const NodeSpec& spec);
    /// Returns null if the unit must not be made, or cannot be, which is reported.
    std::unique_ptr<Unit> make(const NodeSpec& spec);
    void attach(const NodeSpec& spec);
    void remember(const Node& node, const NodeSpec& spec);
    /// If the spec names no bus, the result is the MIDI bus when `midi` is set or the node makes no audio.
    std::optional<Bus> bus(const BusSpec& spec, Side side, bool midi);
    /// A node takes its rate from its sources, so whatever follows an uncertain rate is uncertain too.
    void spread_uncertain_rates();

    const ScenarioSpec& scenario_;
    const Hosting& hosting_;
    Engine& engine_;
    Diagnostics& diagnostics_;
    std::vector<std::string> names_{"input", "output"};
    std::unordered_map<const Node*, const NodeSpec*> specs_;
    /// The connections into each node, with where they are written.
    std::multimap<const Node*, std::pair<Connection, Place>> connections_;
    std::set<const Node*> stand_ins_;
    std::set<const Node*> uncertain_rates_;
};

/// Throws the error if it is a crash, which is a finding about the node's code and no mistake in the
/// scenario.
void rethrow_if_crash(const Error& error, const std::string& node);

} // namespace tapline::harness
