#include "graph/model/node_state.hpp"

#include <fmt/format.h>

namespace tapline {

NodeState& state_of(const Node& node) {
    return *node.state_;
}

std::vector<bool> node_and_its_sources(const Node& node, std::size_t nodes) {
    std::vector<bool> found(nodes);
    for (std::vector<const Node*> ahead{&node}; !ahead.empty();) {
        const NodeState& next = state_of(*ahead.back());
        ahead.pop_back();
        if (!found[next.index]) {
            found[next.index] = true;
            std::ranges::transform(next.links_in, std::back_inserter(ahead),
                                   [](const auto& link) { return link->from.node; });
        }
    }
    return found;
}

void require_bus(const Bus& bus, Side side) {
    Unit& unit = bus.node->unit();
    const bool is_input = side == Side::input;
    const bool has_midi = is_input ? unit.description().midi_cables > 0 : unit.description().sends_midi;
    if (bus.is_midi() ? has_midi : unit.offer_bus(side, bus.index)) {
        state_of(*bus.node).match_unit_buses();
        return;
    }
    const std::string_view direction = is_input ? "input" : "output";
    const std::size_t count = (is_input ? unit.input_buses() : unit.output_buses()).size();
    if (bus.is_midi() || count == 0) {
        throw Error(ErrorCode::no_such_bus,
                    fmt::format("'{}' has no {} {}; check the direction of the connection, and put a synth "
                                "between MIDI and audio",
                                bus.node->name(), bus.is_midi() ? "MIDI" : "audio", direction));
    }
    throw Error(ErrorCode::no_such_bus,
                fmt::format("'{}' has no {} bus {}; use {}", bus.node->name(), direction, bus.index,
                            count == 1 ? "0" : fmt::format("0 to {}", count - 1)));
}

} // namespace tapline
