#pragma once

#include <tapline/graph/tap.hpp>
#include <tapline/unit/unit.hpp>

namespace tapline {

class Engine;
struct NodeState;

/// A unit's place in a graph, as `Engine::attach` returns it.
///
/// Unless marked, calls come from the one thread that controls the engine. Formats, latencies and `end`
/// follow the connections as they change. A node without an engine has latencies of 0, and the others throw
/// `not_attached`.
class Node {
public:
    /// Makes a node that is not yet attached. Throws `invalid_value` if the unit is null.
    Node(std::string name, std::unique_ptr<Unit> unit);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node();

    /// [any thread] The name, which no other node of its engine has.
    const std::string& name() const;
    /// [any thread] The unit, for its parameters, events and observers. Only the engine may configure,
    /// allocate and render it.
    Unit& unit() const;
    /// The engine that owns it, or null.
    Engine* engine() const;

    /// The unit's input buses. Connecting may add to them.
    std::span<const UnitBus> input_buses() const;
    /// The unit's output buses. Connecting or installing a tap may add to them.
    std::span<const UnitBus> output_buses() const;
    /// The format that an input is mixed to. Throws `no_such_bus`.
    Format input_format(std::size_t bus = 0) const;
    /// The format that an output carries. Throws `no_such_bus`.
    Format output_format(std::size_t bus = 0) const;

    /// The unit's processing latency, in frames at its output rate. It may change at any time, as
    /// with a parameter, and `presentation_latency` and the buses' `context_latency` follow it.
    double latency() const;
    /// How much later this node's output is heard, in frames at the engine's rate. That is the sum of the
    /// latencies along the slowest path to the output, and the device's. With no path to the output, it is
    /// the sum up to the end of the node's chain.
    double presentation_latency() const;
    /// Where the sources and tails that reach this node end, at its output rate. It is unset if one is
    /// endless. After a unit that changes the duration, it is known once the engine has started. A processing
    /// tap is taken to keep its source's pace, unless a unit that needs two passes hears it.
    std::optional<SampleTime> end() const;
    /// The start of the last block rendered. It is unset unless the engine is running, and the node leads to
    /// its output or follows from its input.
    std::optional<Timestamp> last_render_time() const;

    /// Clears the unit's filters and delay lines, after waiting for a render call in progress. Throws
    /// `called_from_callback` from inside one.
    void reset();
    /// Schedules a change of the parameter with this name. Throws what `Unit::parameter_id` and
    /// `Unit::schedule` throw.
    void schedule(std::string_view parameter, const ParameterChange& change);
    /// Calls `Unit::schedule`, which says on which threads and with which errors.
    void schedule(SampleTime at, const Action& action) { unit().schedule(at, action); }

    /// Listens to an output bus. It is safe while another thread renders, and from inside a tap's callback.
    /// Giving a bus a format, or adding one, is a change to the graph, which a callback cannot make.
    /// Throws `not_attached`, `no_such_bus`, `tap_exists` if the bus has a tap, `tap_format` for a format
    /// that the bus cannot take, and `invalid_value` for an empty callback or buffer or for windows out of
    /// order.
    void install_tap(std::size_t bus, const TapOptions& options, TapCallback callback);
    /// Delivers the partial buffer of the bus's tap, if it has one, and then never calls it again. It is safe
    /// where `install_tap` is. From inside a callback, that buffer comes before the render call returns;
    /// elsewhere it comes on this thread, and this throws what the callback throws.
    void remove_tap(std::size_t bus);

private:
    friend NodeState& state_of(const Node& node);
    std::unique_ptr<NodeState> state_;
};

/// One bus of a node, on whichever side its use implies. A node converts to its bus 0.
struct Bus {
    /// Names a bus, which need not exist until it is connected.
    Bus(Node& owner, std::size_t number = 0) : node(&owner), index(number) {}

    /// A node's MIDI input or output.
    static Bus midi(Node& owner) { return {owner, SIZE_MAX}; }
    /// Whether `midi` made this.
    bool is_midi() const { return index == SIZE_MAX; }

    Node* node;
    std::size_t index;

    friend bool operator==(const Bus&, const Bus&) = default;
};

} // namespace tapline
