#pragma once

#include "graph/engine/render_lock.hpp"
#include "graph/engine/schedule_relay.hpp"

#include <mutex>
#include <unordered_map>

namespace tapline {

class LiveEdit;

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
    /// `layout` fills this, and a change to the graph clears it.
    std::optional<Layout> cached_layout;
    /// It has a schedule from `start` to `stop`.
    ScheduleRelay schedules;
    /// The last schedule that was made, and the last that has rendered.
    Generation generation = 0;
    std::atomic<Generation> heard = 0;
    /// This is set while a running graph is being changed.
    LiveEdit* edit = nullptr;

    RenderLock render_lock;
    std::atomic<bool> running = false;
    std::atomic<SampleTime> time;
    std::atomic<double> input_latency = 0;
    std::atomic<double> output_latency = 0;
    std::atomic<SampleTime> output_end = SampleTime::never();
    std::atomic<FrameCount> input_lead;
    std::optional<RenderFailure> last_failure;
    /// A failure points to a node, which `keep_failure` has not yet made it independent of.
    std::atomic<bool> has_failed = false;
    /// A tap that is removed inside a callback waits in the first list for its partial buffer. It then waits
    /// in the second to be freed, which the render thread must not do.
    std::unique_ptr<Tap> retired_taps;
    std::unique_ptr<Tap> flushed_taps;

    DeviceLatency device_latency() const noexcept { return {input_latency, output_latency}; }
    /// It restarts no running unit, so in the middle of a change some formats may be a forecast.
    Layout& layout();
    /// The layout with no forecast in it.
    Layout& layout_after_restarts();
    /// The layout's latencies, with those that the units and the device have at this moment.
    const LatencyMap& latencies();
    /// Throws `called_from_callback` if this thread holds the render lock. `action` goes into the message.
    void require_outside_callback(std::string_view action) const;
    /// Does that, and takes the render lock.
    std::unique_lock<RenderLock> lock_for(std::string_view action);
    /// Does that for a change of set-up, and throws `engine_running` unless the engine is stopped.
    std::unique_lock<RenderLock> lock_while_stopped(std::string_view action);
    /// Throws `not_attached` unless the node is this engine's.
    NodeState& require_attached(const Node& node) const;
    /// Adds the bus if the unit allows, and restarts a running unit that needs it. Throws `no_such_bus`.
    void require_bus(const Bus& bus, Side side);

    /// Gives each node that is not running a new `run_id`, and compiles the next schedule.
    std::unique_ptr<Schedule> next_schedule();
    /// Lets that schedule render, once its units are allocated.
    void offer(std::unique_ptr<Schedule> schedule);
    /// Makes sure that no render call touches the node any more.
    void switch_off(const Node& node);
    /// Does that, and frees its unit's render resources. Its parameters and events wait for the next
    /// schedule.
    void suspend(Node& node);
    /// These two need the render lock. The first frees every schedule and every unit's render resources.
    void release() noexcept;
    void keep_failure();

    /// These deliver partial buffers. Each needs the render lock, and throws what a callback throws.
    void flush_retired_taps();
    void flush_all_taps();
};

} // namespace tapline
