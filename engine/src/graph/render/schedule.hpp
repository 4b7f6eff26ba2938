#pragma once

#include "graph/model/io_units.hpp"
#include "graph/render/step_runner.hpp"

namespace tapline {

/// A started graph. While it lives, the units have their render resources.
class Schedule {
public:
    /// [setup] The layout has no problems, and outlives the schedule. Offline units get their preflight
    /// here, to the end of their input or for `offline_length`, whichever is later. The layout gets the
    /// lengths that are found by that.
    Schedule(Layout& layout, InputUnit& input, FrameCount max_frames, FrameCount offline_length);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule();

    /// [render] Renders the frames from `time` on.
    RenderStatus render(SampleTime time, AudioView output, const StreamClock& clock) noexcept;
    void rewind() noexcept;

    /// After a failure, the graph is part way through a cycle and must be rewound.
    const std::optional<RenderFailure>& failure() const { return runner_.failure; }
    void fail(RenderFailure failure) { runner_.failure = std::move(failure); }
    /// [any thread] The start of the node's last block, if it has been rendered.
    std::optional<Timestamp> last_render_time(const Node& node) const;
    /// How far the input node can be ahead of the engine.
    FrameCount input_lead() const { return clocks_.output_clock(input_node_).lead; }
    const LatencyFollower& latency_follower() const { return follower_; }

private:
    friend class OfflineRun;

    SampleTime input_end(const Node& node) const;
    SampleTime offline_end(const Node& node) const;
    void allocate(Node& node);
    void release() noexcept;
    void preflight(const Node& node);

    RenderStatus gather_input(SampleTime end) noexcept;
    bool run_cycle(SampleTime end) noexcept;

    const Layout& layout_;
    InputUnit& input_;
    const Node* input_node_ = nullptr;
    FrameCount offline_length_;
    Clocks clocks_;
    LatencyFollower follower_;
    Program program_;
    /// The start of each node's last block, by the node's index.
    std::vector<std::atomic<SampleTime>> last_rendered_;
    StepRunner runner_;
    /// What the last render's clock adds to a sample time and to a host time, for `last_render_time` on other
    /// threads.
    std::atomic<FrameCount> last_offset_;
    std::atomic<std::chrono::nanoseconds> last_host_offset_;
};

} // namespace tapline
