#pragma once

#include "graph/taps/tap_slot.hpp"

#include <tapline/graph/engine.hpp>

#include <algorithm>
#include <deque>
#include <ranges>
#include <utility>

namespace tapline {

struct EngineState;

/// Counts the schedules that an engine has made, so that each change to a running graph has a later one.
using Generation = std::uint64_t;

/// A connection, of audio or of MIDI. A running schedule reads its switches, so a change to those or to its
/// ends makes a new link.
struct Link : Connection {
    /// The first schedule that has it.
    Generation generation = 0;
    /// The frames at which it is switched off and on in turn, in order and at its source's rate.
    std::vector<SampleTime> switches;
    bool starts_on = true;
    /// The layout sets these two delays: the first lines the link up with slower paths, and the second closes
    /// a loop.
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
    /// The format that a connection or a tap has asked for.
    std::optional<Format> stated_format;
    TapSlot tap;
};

/// Where a node was among the clocks of a schedule.
struct ClockMark {
    std::size_t index = 0;
    FrameCount lead;
};

/// What the next schedule must know of a node whose unit is running.
struct NodeRun {
    ClockMark output_clock;
    ClockMark feed_clock;
    bool pulls = false;
    bool closes_loop = false;
    /// What its unit was told when it was allocated.
    SampleTime input_end;
    /// The most frames that the unit has room for in one call, wherever that starts.
    FrameCount most_frames;
};

/// A node as its engine sees it.
struct NodeState {
    std::string name;
    std::unique_ptr<Unit> unit;
    EngineState* engine = nullptr;
    /// Its place among the engine's nodes.
    std::size_t index = 0;
    /// A link belongs to the node that it feeds. Both lists are in the order made.
    std::vector<std::shared_ptr<Link>> links_in;
    std::vector<Link*> links_out;
    std::deque<OutputBus> outputs;
    /// The input formats that its unit was last configured for.
    std::vector<Format> arriving;
    /// This is set while the unit has its render resources.
    std::optional<NodeRun> run;
    /// One schedule finds the node in another by this. It is another number after each restart of the unit.
    std::uint64_t run_id = 0;
    /// The last schedule in which all that it heard was replaced.
    Generation rewired = 0;

    /// Adds an entry to `outputs` for each bus that the unit has gained.
    void match_unit_buses() {
        while (outputs.size() < unit->output_buses().size()) {
            outputs.emplace_back();
        }
    }
};

/// The engine's input is node 0, and its output node 1.
using NodeList = std::vector<std::unique_ptr<Node>>;
inline constexpr std::size_t input_index = 0;
inline constexpr std::size_t output_index = 1;

NodeState& state_of(const Node& node);

inline OutputBus& output_bus(const Bus& bus) {
    return state_of(*bus.node).outputs[bus.index];
}

inline std::size_t index_of(const Node* node) {
    return state_of(*node).index;
}

/// Which nodes lead to this one, by their indices. It counts itself.
std::vector<bool> node_and_its_sources(const Node& node, std::size_t nodes);

/// Adds the bus if the unit allows. Throws `no_such_bus` if the unit then does not have it.
void require_bus(const Bus& bus, Side side);

} // namespace tapline
