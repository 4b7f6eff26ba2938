#pragma once

#include "graph/engine/render_lock.hpp"
#include "graph/render/schedule.hpp"

#include <mutex>
#include <unordered_map>

namespace tapline {

/// What an engine shares with its nodes.
struct EngineState {
    Engine* owner = nullptr;
    NodeList nodes;
    std::unordered_map<std::string_view, Node*> by_name;
    InputUnit* input = nullptr;
    OutputUnit* output = nullptr;

    std::optional<Format> format;
    FrameCount max_frames;
    FrameCount offline_length;
    std::shared_ptr<const Timeline> timeline;
    /// `layout` fills this, and a change to the graph clears it. It is fixed while there is a schedule.
    std::optional<Layout> cached_layout;
    /// It exists from `start` to `stop`.
    std::unique_ptr<Schedule> schedule;

    RenderLock render_lock;
    std::atomic<bool> running = false;
    std::atomic<SampleTime> time;
    std::atomic<double> output_latency = 0;
    std::optional<RenderFailure> last_failure;
    /// A tap that is removed inside a callback waits in the first list for its partial buffer. It then waits
    /// in the second to be freed, which the render thread must not do.
    std::unique_ptr<Tap> retired_taps;
    std::unique_ptr<Tap> flushed_taps;

    Layout& layout();
    /// Whether a plugin has left the latency that the layout has for it.
    bool has_latency_changed() const { return schedule && schedule->latency_follower().has_changed(); }
    /// Takes the render lock, or throws `called_from_callback` if this thread holds it. `action` goes into
    /// the message.
    std::unique_lock<RenderLock> lock_for(std::string_view action);
    /// Does that for a change to the graph, and throws `engine_running` unless the engine is stopped.
    std::unique_lock<RenderLock> lock_for_edit(std::string_view action);
    /// Throws `not_attached` unless the node is this engine's.
    NodeState& require_attached(const Node& node) const;

    /// These deliver partial buffers. Each needs the render lock, and throws what a callback throws.
    void flush_retired_taps();
    void flush_all_taps();
};

} // namespace tapline
