#pragma once

#include "graph/tap_slot.hpp"

#include <tapline/graph/node.hpp>

namespace tapline {

struct EngineState;

struct OutputBus {
    /// The input buses that it feeds.
    std::vector<Bus> targets;
    /// From a connection or a tap.
    std::optional<Format> stated_format;
    TapSlot tap;
};

/// A node as its engine sees it.
struct NodeState {
    std::string name;
    std::unique_ptr<Unit> unit;
    EngineState* engine = nullptr;
    /// Its place among the engine's nodes.
    std::size_t index = 0;
    /// For each input bus, the output buses that feed it. It may lag behind a unit whose buses grow.
    std::vector<std::vector<Bus>> sources;
    std::vector<OutputBus> outputs;
};

NodeState& state_of(const Node& node);

inline OutputBus& output_bus(const Bus& bus) {
    return state_of(*bus.node).outputs[bus.index];
}

inline std::size_t index_of(const Node* node) {
    return state_of(*node).index;
}

/// Throws `no_such_bus` unless there is one. `side` is "input" or "output".
void require_bus(const Node& node, std::string_view side, std::size_t bus, std::size_t count);

} // namespace tapline
