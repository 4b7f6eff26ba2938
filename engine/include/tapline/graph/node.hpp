#pragma once

#include <tapline/graph/tap.hpp>
#include <tapline/unit/unit.hpp>

namespace tapline {

class Engine;
struct NodeState;

/// A unit's place in a graph. Unless marked, calls come from the one thread that controls the engine.
/// Formats and latencies need an engine, and follow its connections as they change.
class Node {
public:
    Node(std::string name, std::unique_ptr<Unit> unit);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node();

    const std::string& name() const;
    /// For parameters and declared figures. The engine alone configures, allocates and renders it.
    Unit& unit() const;
    /// Null unless attached.
    Engine* engine() const;

    std::span<const UnitBus> input_buses() const;
    std::span<const UnitBus> output_buses() const;
    Format input_format(std::size_t bus = 0) const;
    Format output_format(std::size_t bus = 0) const;

    /// The unit's processing latency, in frames at its output rate.
    double latency() const;
    /// How much later this node's output is heard, in frames at the engine's rate: the latencies along
    /// the slowest path to the output, with the device's, or, if there is none, to the end of its chain.
    double presentation_latency() const;
    /// Where the sources and tails that reach this node end, at its output rate; none if one is endless.
    std::optional<SampleTime> end() const;
    /// The start of the last block rendered. None unless the engine is running, and the node leads to its
    /// output or follows from its input.
    std::optional<Timestamp> last_render_time() const;

    /// Clears the unit's filters and delay lines, between two render calls.
    void reset();
    /// See `Unit::schedule`.
    void schedule(std::string_view parameter, const ParameterChange& change);
    void schedule(SampleTime at, const Action& action) { unit().schedule(at, action); }

    /// One tap a bus. Both are safe while another thread renders, and from inside a tap's callback.
    /// Removing delivers the partial buffer, and then the tap is never called again. From inside a
    /// callback, that buffer comes before the render call returns.
    void install_tap(std::size_t bus, const TapOptions& options, TapCallback callback);
    void remove_tap(std::size_t bus);

private:
    friend NodeState& state_of(const Node& node);
    std::unique_ptr<NodeState> state_;
};

/// One bus of a node.
struct Bus {
    Bus(Node& owner, std::size_t number = 0) : node(&owner), index(number) {}

    /// A node's MIDI input or output.
    static Bus midi(Node& owner) { return {owner, SIZE_MAX}; }
    bool is_midi() const { return index == SIZE_MAX; }

    Node* node;
    std::size_t index;

    friend bool operator==(const Bus&, const Bus&) = default;
};

} // namespace tapline
