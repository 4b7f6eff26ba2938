#pragma once

#include "graph/node_state.hpp"

#include <tapline/graph/engine.hpp>

namespace tapline {

/// The engine's input is node 0, and its output node 1.
using NodeList = std::vector<std::unique_ptr<Node>>;
inline constexpr std::size_t input_index = 0;
inline constexpr std::size_t output_index = 1;

/// What follows for one node from the connections around it.
struct NodeLayout {
    /// As the buses carry them: the unit's own, unless a format was stated.
    std::vector<Format> outputs;
    Extent input_extent;
    Extent extent;
    double presentation_latency = 0;
    bool reaches_output = false;
    bool follows_input = false;
};

/// A graph with its formats settled. It is complete, as far as can be, even if there are problems.
struct Layout {
    SampleRate rate;
    /// Each node after those that feed it, and close to them.
    std::vector<Node*> order;
    /// By node index.
    std::vector<NodeLayout> nodes;
    std::vector<GraphProblem> problems;

    const NodeLayout& of(const Node* node) const { return nodes[index_of(node)]; }
    NodeLayout& of(const Node* node) { return nodes[index_of(node)]; }
    const Format& format_of(const Bus& output) const { return of(output.node).outputs[output.index]; }
};

/// Configures every unit for an engine at `rate`.
Layout lay_out(const NodeList& nodes, SampleRate rate);

/// The first rate on the way back from the output that does not depend on the engine's.
std::optional<SampleRate> natural_rate(const NodeList& nodes);

} // namespace tapline
