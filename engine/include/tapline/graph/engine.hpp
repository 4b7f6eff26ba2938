#pragma once

#include <tapline/graph/node.hpp>

namespace tapline {

struct EngineState;

/// From an output bus to an input bus.
struct Connection {
    Bus from;
    Bus to;

    friend bool operator==(const Connection&, const Connection&) = default;
};

/// Why a graph cannot start.
struct GraphProblem {
    Error error;
    Node* node = nullptr;
    /// The connection at fault, if it is one.
    std::optional<Connection> connection;
};

/// Owns a graph of nodes and renders every one of them.
///
/// One thread controls the engine, and its calls throw `Error`. That thread or another one renders.
/// The graph's shape changes only while the engine is stopped.
class Engine {
public:
    /// Fills the view with the input from a sample time on, and returns how many frames it wrote.
    using InputCallback = std::function<FrameCount(SampleTime, AudioView)>;
    /// The length of the next block, up to the maximum.
    using BlockSource = std::function<FrameCount()>;

    Engine();
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    /// Calls no callback: stop the engine first to get the taps' partial buffers.
    ~Engine();

    /// The engine's own nodes, named `input` and `output`.
    Node& input() const;
    Node& output() const;
    /// Null if there is none.
    Node* find(std::string_view name) const;
    /// In the order attached, the engine's own first.
    std::vector<Node*> nodes() const;

    Node& attach(std::unique_ptr<Node> node);
    Node& attach(std::string name, std::unique_ptr<Unit> unit);
    /// Attaches the node between `upstream`'s first output and all that it feeds.
    Node& insert_after(Node& upstream, std::unique_ptr<Node> node);
    /// Breaks the node's connections, removes its taps and hands it back.
    std::unique_ptr<Node> detach(Node& node);

    /// Connections into one bus are summed in the order made, and mixed to its channel count.
    /// A format becomes that of `from`, in place of any that a tap or another connection gave it.
    /// A cycle must pass through a delay. `Bus::midi` at both ends connects MIDI.
    void connect(Bus from, Bus to, std::optional<Format> format = {});
    void disconnect(Bus from, Bus to);
    /// Switches a connection at an exact frame of its source's rate; give the switches in order. Until the
    /// first, it is the other way. It counts for formats and latency even while it is off.
    void schedule_connection(Bus from, Bus to, SampleTime at, bool connected);
    /// Each in the order made.
    std::vector<Connection> connections_into(const Node& node) const;
    std::vector<Connection> connections_from(const Node& node) const;
    /// How much a connection is delayed, for a mixer that compensates latency.
    FrameCount compensation(Bus from, Bus to) const;

    /// The tempo map and the transport that every node sees.
    void set_timeline(std::shared_ptr<const Timeline> timeline);

    /// Everything that would keep `start` from succeeding: cycles, rates that differ, values out of range.
    std::vector<GraphProblem> problems() const;
    /// What reaches the output, for an engine that should follow its graph.
    Format natural_format() const;

    void enable_manual_rendering(const Format& format, FrameCount max_frames);
    void disable_manual_rendering();
    /// None unless manual rendering is enabled.
    std::optional<Format> format() const;
    FrameCount max_frames() const;
    /// Feeds the input node, which is otherwise silent and in the engine's format. The callback runs
    /// inside `render`, before any node does.
    void set_input(const Format& format, InputCallback callback);
    /// `start` shows each offline unit its input up to where that ends, and for at least this many frames.
    void set_offline_length(FrameCount frames);

    /// Resumes after `pause`. Otherwise compiles the graph, allocates and begins at sample time 0.
    void start();
    /// Keeps everything as it is.
    void pause();
    /// Delivers the taps' partial buffers and frees the render resources.
    void stop();
    /// Delivers the taps' partial buffers and returns to sample time 0, so that the same frames come again.
    void reset();
    bool is_running() const;

    /// [render] Fills `output`, which has the engine's channels and at most its maximum of frames.
    /// After a unit or a tap has failed, it returns `error` until the engine is reset or stopped.
    /// A host that renders for a device says where the frames lie on its clock, for the taps' timestamps.
    RenderStatus render(AudioView output, const StreamClock& clock = {}) noexcept;
    /// Renders block after block for the taps alone, until `next_block` gives 0 or a block does not succeed.
    /// It may allocate and wait, and throws what `next_block` throws, after which the engine needs a reset.
    ///
    /// With `second_core`, a long render of a graph without an input callback moves some of its units to
    /// another thread, to the same bits. Their observers are then called there, `next_block` is asked ahead,
    /// and a tap that is installed meanwhile may hear nothing. Taps' callbacks stay on this thread.
    RenderStatus render_offline(const BlockSource& next_block, bool second_core = false);
    /// [any thread] For a host that renders for a device: the device's latency, in the engine's frames.
    void set_output_latency(double frames) noexcept;
    /// Once started: how far the input callback may be asked ahead of the output, in its own frames.
    FrameCount input_lead() const noexcept;
    /// [any thread] The next frame to be rendered.
    SampleTime sample_time() const noexcept;
    /// Why `render` last returned `error`.
    std::optional<Error> last_render_error() const;

private:
    std::unique_ptr<EngineState> state_;
};

} // namespace tapline
