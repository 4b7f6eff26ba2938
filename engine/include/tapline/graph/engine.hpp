#pragma once

/// \file
/// An engine renders a graph of units. Attach and connect them, choose a format, start, and render blocks:
///
///     Engine engine;
///     Node& tone = engine.attach("tone", make_unit("sine", {{"frequency", 440}}));
///     engine.connect(tone, engine.output());
///     engine.enable_manual_rendering({SampleRate{48000}, 1}, 512);
///     engine.start();
///     AudioBuffer block(1, 512);
///     const RenderStatus status = engine.render(block.view());

#include <tapline/graph/node.hpp>

namespace tapline {

struct EngineState;

/// A connection from an output bus to an input bus.
struct Connection {
    Bus from;
    Bus to;

    friend bool operator==(const Connection&, const Connection&) = default;
};

/// Why a graph cannot start.
struct GraphProblem {
    Error error;
    /// The node at fault.
    Node* node = nullptr;
    /// The connection at fault, if it is one.
    std::optional<Connection> connection;
};

/// How `Engine::render_ahead` may work.
struct AheadOptions {
    /// A long render may share its units with a second thread, where their observers are then called too.
    /// Taps' callbacks stay on the calling thread.
    bool second_core = false;
    /// If set, it is called now and then between blocks, on either thread or on both at once. It may throw to
    /// end the render, as `next_block` may, which is asked too far ahead to notice that a render is slow.
    std::function<void()> check;
};

/// Owns a graph of nodes and renders every one of them.
///
/// Unless marked, calls come from one controlling thread. That thread or another one renders. A call marked
/// [stopped] throws `engine_running` between `start` and `stop`, even while paused. Those calls, and `start`,
/// `pause`, `stop`, `reset` and `last_render_error`, keep rendering out for a moment. A call marked [change]
/// works on a running engine too, as `change` explains. All of these throw `called_from_callback` from inside
/// a render call. A call that takes a node or a bus throws `not_attached` unless that is this engine's.
class Engine {
public:
    /// Fills the view with the input from a sample time on, and returns how many frames it wrote.
    using InputCallback = std::function<FrameCount(SampleTime, AudioView)>;
    /// Returns the length of the next block, up to `max_frames`, or 0 to finish.
    using BlockSource = std::function<FrameCount()>;

    /// Makes a stopped engine that has only its own two nodes.
    Engine();
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    /// Calls no callback: stop the engine first to get the taps' partial buffers.
    ~Engine();

    /// The engine's own node `input`, which plays what `set_input` feeds it.
    Node& input() const;
    /// The engine's own node `output`, whose audio `render` returns.
    Node& output() const;
    /// The node with exactly this name, or null.
    Node* find(std::string_view name) const;
    /// Every node in the order attached, so the engine's own come first.
    std::vector<Node*> nodes() const;

    /// [change] Takes the node over and returns it. Throws `duplicate_name`, or `invalid_value` for null.
    Node& attach(std::unique_ptr<Node> node);
    /// [change] Makes a node of the unit, and attaches that.
    Node& attach(std::string name, std::unique_ptr<Unit> unit);
    /// [change] Attaches the node between `upstream`'s first output and all that this feeds, and returns it.
    /// Throws `no_such_bus`, what `attach` throws, or `engine_owned` for `output` or for null.
    Node& insert_after(Node& upstream, std::unique_ptr<Node> node);
    /// [change] Breaks the node's connections, removes its taps and hands it back. Throws `engine_owned` for
    /// `input` and `output`.
    std::unique_ptr<Node> detach(Node& node);

    /// [change] Connects two audio buses, or MIDI with `Bus::midi` at both ends. Connections into one bus
    /// are mixed to its channel count and summed in the order made. `format` becomes that of `from`, in place
    /// of any that a tap or another connection gave it. A cycle must pass through a delay, which `start`
    /// checks. Throws `no_such_bus`, `already_connected`, `invalid_format`, or `engine_owned` if `from` is
    /// the output.
    void connect(Bus from, Bus to, std::optional<Format> format = {});
    /// [change] Removes a connection. Throws `not_connected`.
    void disconnect(Bus from, Bus to);
    /// [change] Switches a connection on or off at an exact frame of its source's rate. Before its first
    /// switch it is in the opposite state, and it counts for formats and latency even while off. Throws
    /// `not_connected`, or `invalid_value` unless the switches come in order of time, on and off in turn.
    void schedule_connection(Bus from, Bus to, SampleTime at, bool connected);
    /// Makes several [change] calls as one, so that no render call hears only some of them. Each such call on
    /// its own is a change of one step.
    ///
    /// On a running engine, a change is heard from the next render call to begin. Rendering goes on
    /// meanwhile, with no wait and no allocation, and every unit that can keeps its state. If the new graph
    /// has a problem, or `changes` throws, the connections are put back and this throws that; nodes stay
    /// attached or detached. A new node's problem waits in `problems` until it has an input or is heard, and
    /// it is silent until then. Throws `engine_running` for a new offline unit, or for a change to what one
    /// hears. A `change` within another is a part of that one.
    void change(const std::function<void()>& changes);
    /// The connections that feed a node, in the order made.
    std::vector<Connection> connections_into(const Node& node) const;
    /// The connections that a node feeds, in the order made.
    std::vector<Connection> connections_from(const Node& node) const;
    /// By how many frames a connection is delayed for a unit that compensates latency, with the latencies
    /// that the units have at present. Throws `not_connected`.
    FrameCount compensation(Bus from, Bus to) const;

    /// [stopped] Sets the tempo map and the transport that every node sees. Null restores the default.
    void set_timeline(std::shared_ptr<const Timeline> timeline);

    /// Lists what is wrong with the graph, such as cycles, rates that differ and values out of range. `start`
    /// throws the first of these.
    std::vector<GraphProblem> problems() const;
    /// The rate and the channels that reach the output by themselves. Pass it to `enable_manual_rendering` to
    /// render a graph as it is.
    Format natural_format() const;

    /// [stopped] Sets the output's format, and the most frames in one `render`. Throws `invalid_format`, or
    /// `invalid_value` for a maximum outside 1 to 2^24.
    void enable_manual_rendering(const Format& format, FrameCount max_frames);
    /// [stopped] Forgets both, so that the engine cannot start.
    void disable_manual_rendering();
    /// The output's format, if manual rendering is enabled.
    std::optional<Format> format() const;
    /// The most frames in one `render`, or 0 unless manual rendering is enabled.
    FrameCount max_frames() const;
    /// [stopped] Feeds the input node, which is otherwise silent and in the engine's format. The callback
    /// runs inside `render`, before any node does. Throws `invalid_format`.
    void set_input(const Format& format, InputCallback callback);
    /// [stopped] `start` shows each offline unit its input up to where that ends, and for at least this many
    /// frames. An offline unit whose input never ends needs this.
    void set_offline_length(FrameCount frames);

    /// Resumes after `pause`. Otherwise compiles the graph, allocates, shows offline units their input, and
    /// begins at sample time 0. Throws `not_in_manual_mode`, `not_preflighted`, the first of `problems`, or a
    /// unit's own error, and then stays stopped.
    void start();
    /// Makes `render` refuse until the next `start`, and keeps the time and every unit's state.
    void pause();
    /// Delivers the taps' partial buffers and frees the render resources. If a tap's callback throws, the
    /// engine still stops, and this throws that afterwards.
    void stop();
    /// Delivers the taps' partial buffers, clears a failure and returns to sample time 0, so that the same
    /// frames come again. It throws as `stop` does.
    void reset();
    /// [any thread] Whether it is started and not paused.
    bool is_running() const;

    /// [render] Fills `output`, which has the engine's channels and at most its maximum of frames. Returns
    /// `error` for any other buffer, or unless the engine is running. After a unit or a callback has failed,
    /// it returns `error` until the engine is reset or stopped. A host that renders for a device says in
    /// `clock` where the frames lie on the device's clock, for the taps' timestamps.
    RenderStatus render(AudioView output, const StreamClock& clock = {}) noexcept;
    /// Renders block after block for the taps alone, until `next_block` gives 0 or a block does not succeed,
    /// and returns the last status. It may allocate and wait. It throws `too_many_frames` for a block over
    /// the maximum, and what `next_block` throws, after which the engine needs a reset.
    ///
    /// With `second_core`, it works as `render_ahead` does with that option.
    RenderStatus render_offline(const BlockSource& next_block, bool second_core = false);
    /// Gives the bits of `render_offline` sooner, by rendering a unit some blocks ahead of those that it
    /// feeds. An isolated unit then gets many blocks at once, and works while this process does. A graph with
    /// an input callback, or with a processing tap that pulls, is rendered block by block.
    ///
    /// `next_block` is asked ahead. So an event or a value that is set meanwhile may act some blocks late,
    /// and a tap that is installed meanwhile may hear nothing. Context latencies follow only afterwards.
    RenderStatus render_ahead(const BlockSource& next_block, const AheadOptions& options = {});
    /// [any thread] Sets the device's latency, in the engine's frames, which `Node::presentation_latency`
    /// includes.
    void set_output_latency(double frames) noexcept;
    /// [any thread] Sets how late the input node hears the device, in the engine's frames. The
    /// `context_latency` of the buses downstream includes it.
    void set_input_latency(double frames) noexcept;
    /// [any thread] Says at which frame the host will stop rendering, so that processing taps are told of the
    /// end.
    void set_output_end(SampleTime end) noexcept;
    /// [render] Says that the input's frame `at`, which has not yet been rendered, does not follow on from
    /// the one before. Processing taps downstream start a new stream there.
    void mark_input_jump(SampleTime at) noexcept;
    /// [any thread] How far ahead of the output the input callback may be asked, in its own frames. It is 0
    /// while stopped, and a change to the running graph may raise it.
    FrameCount input_lead() const noexcept;
    /// [any thread] The next frame to be rendered.
    SampleTime sample_time() const noexcept;
    /// Why `render` last returned `error`, if it ever has.
    std::optional<Error> last_render_error() const;

private:
    std::unique_ptr<EngineState> state_;
};

} // namespace tapline
