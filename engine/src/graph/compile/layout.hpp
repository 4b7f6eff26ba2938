#pragma once

#include "graph/compile/latency_map.hpp"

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
    /// A processing tap upstream may play at a pace of its own, and so move `input_extent`.
    bool input_is_paced = false;
    Extent extent;
    /// It hears audio that was already being rendered before the graph was last changed, or it is a source.
    bool is_sounding = false;
    /// It is a processing tap that has all its sources to itself, and so renders them when it wants frames.
    bool pulls = false;
    /// The engine's input node feeds it, directly or not.
    bool follows_input = false;
    /// It, or a node that it hears, must restart in other formats and has not, so its channels are a guess.
    bool is_forecast = false;
};

/// A graph with its order, formats and latencies settled. It is filled in as far as possible even if there
/// are problems.
struct Layout {
    SampleRate rate;
    /// The order of rendering: each group comes soon after those that feed it.
    std::vector<Group> groups;
    /// These are in the order of the nodes' indices.
    std::vector<NodeLayout> nodes;
    LatencyMap latencies;
    /// The nodes whose latency may change while the layout holds.
    std::vector<const Node*> unsteady;
    std::vector<GraphProblem> problems;

    const NodeLayout& of(const Node* node) const { return nodes[index_of(node)]; }
    NodeLayout& of(const Node* node) { return nodes[index_of(node)]; }
    const Format& format_of(const Bus& output) const { return of(output.node).outputs[output.index]; }
    bool is_inside_loop(const Link& link) const { return of(link.from.node).group == of(link.to.node).group; }
    /// The nodes, group by group.
    auto order() const { return groups | std::views::transform(&Group::nodes) | std::views::join; }
};

/// What a layout needs to change a graph that is running.
struct RunningGraph {
    /// The latest schedule that has rendered.
    Generation heard = 0;
    /// Takes a node out of the running schedule, and frees its unit for another format. Without it, the
    /// layout only forecasts the formats of such a node.
    std::function<void(Node&)> suspend;
};

/// Configures the units for an engine at `rate`. Those that are running are left alone wherever they can be.
Layout lay_out(const NodeList& nodes, SampleRate rate, const DeviceLatency& device,
               const RunningGraph& running);

/// Brings the layout's latencies up to those that the units declare now, and tells the units that are not
/// running. The render thread tells the others.
void follow_latencies(Layout& layout, const DeviceLatency& device);

/// The first rate on the way back from the output that does not depend on the engine's.
std::optional<SampleRate> natural_rate(const NodeList& nodes);

/// The stages of `lay_out`, in order.
void group_nodes(const NodeList& nodes, Layout& layout);
void settle_formats(Layout& layout, const RunningGraph& running);
void find_pulling_taps(Layout& layout);
/// This one is repeated whenever a unit has found its own length.
void settle_extents(Layout& layout);

/// Whether the node's output may end elsewhere than it declares, because of a processing tap's pace.
bool is_paced(const Layout& layout, const Node& node);

/// The rate of a unit's audio input, or of its output if it has none.
SampleRate input_rate(const Unit& unit);

} // namespace tapline
