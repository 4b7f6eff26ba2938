#pragma once

#include "graph/model/node_state.hpp"

namespace tapline {

/// One node, or the nodes of a feedback loop. A loop's delays come first, and get their input from its last
/// round.
struct Group {
    std::vector<Node*> nodes;
    bool is_loop = false;
};

/// What follows for one node from the connections around it.
struct NodeLayout {
    std::size_t group = 0;
    bool closes_loop = false;
    bool has_formats = false;
    /// The formats that the output buses carry: the unit's own, unless a connection or a tap stated one.
    std::vector<Format> outputs;
    std::size_t midi_input_bytes = 0;
    std::size_t midi_output_bytes = 0;
    Extent input_extent;
    /// A unit upstream may sound past `input_extent`.
    bool input_rings_on = false;
    Extent extent;
    double presentation_latency = 0;
    bool reaches_output = false;
    /// The engine's input node feeds it, directly or not.
    bool follows_input = false;
};

/// A graph with its order, formats and latencies settled. It is filled in as far as possible even if there
/// are problems.
struct Layout {
    SampleRate rate;
    /// This counts in the buses' context latency. The nodes' presentation latencies leave it out, since it
    /// may change.
    double device_latency = 0;
    /// The order of rendering: each group comes soon after those that feed it.
    std::vector<Group> groups;
    /// These are in the order of the nodes' indices.
    std::vector<NodeLayout> nodes;
    std::vector<GraphProblem> problems;

    const NodeLayout& of(const Node* node) const { return nodes[index_of(node)]; }
    NodeLayout& of(const Node* node) { return nodes[index_of(node)]; }
    const Format& format_of(const Bus& output) const { return of(output.node).outputs[output.index]; }
    bool is_inside_loop(const Link& link) const { return of(link.from.node).group == of(link.to.node).group; }
    /// The nodes, group by group.
    auto order() const { return groups | std::views::transform(&Group::nodes) | std::views::join; }
};

/// Configures every unit for an engine at `rate`.
Layout lay_out(const NodeList& nodes, SampleRate rate, double device_latency);

/// The first rate on the way back from the output that does not depend on the engine's.
std::optional<SampleRate> natural_rate(const NodeList& nodes);

/// The stages of `lay_out`, in order.
void group_nodes(const NodeList& nodes, Layout& layout);
void settle_formats(Layout& layout);
void settle_latencies(Layout& layout);
/// This one is repeated whenever a unit has found its own length.
void settle_extents(Layout& layout);

/// The rate of a unit's audio input, or of its output if it has none.
SampleRate input_rate(const Unit& unit);

} // namespace tapline
