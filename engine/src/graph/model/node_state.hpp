#pragma once

#include "graph/taps/tap_slot.hpp"

#include <tapline/graph/engine.hpp>

#include <algorithm>
#include <deque>
#include <ranges>
#include <utility>

namespace tapline {

struct EngineState;

/// A connection, of audio or of MIDI.
struct Link : Connection {
    /// When it is switched, at its source's rate, in order: off and on in turn.
    std::vector<SampleTime> switches;
    bool starts_on = true;
    /// From the layout: how late it is made, to line up with other paths and to close a loop.
    FrameCount compensation;
    FrameCount lag;

    bool is_midi() const { return to.is_midi(); }
    /// Whether it is on at `time`, and until when that holds.
    std::pair<bool, SampleTime> state_at(SampleTime time) const noexcept {
        const auto next = std::ranges::upper_bound(switches, time);
        return {((next - switches.begin()) % 2 == 0) == starts_on,
                next == switches.end() ? SampleTime::never() : *next};
    }
};

struct OutputBus {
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
    /// Each in the order made.
    std::vector<std::unique_ptr<Link>> links_in;
    std::vector<Link*> links_out;
    std::deque<OutputBus> outputs;

    /// Catches up with a unit whose buses have grown.
    void follow_unit() {
        while (outputs.size() < unit->output_buses().size()) {
            outputs.emplace_back();
        }
    }
};

NodeState& state_of(const Node& node);

inline OutputBus& output_bus(const Bus& bus) {
    return state_of(*bus.node).outputs[bus.index];
}

inline std::size_t index_of(const Node* node) {
    return state_of(*node).index;
}

/// Throws `no_such_bus` unless there is one.
void require_bus(const Bus& bus, Side side);

} // namespace tapline
