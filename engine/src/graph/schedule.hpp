#pragma once

#include "graph/io_units.hpp"
#include "graph/steps.hpp"

#include <exception>

namespace tapline {

/// What went wrong in a render, kept without allocating until someone asks.
struct RenderFailure {
    ErrorCode code;
    /// A text that outlives the failure, or empty if there is an exception.
    std::string_view reason;
    const Node* node = nullptr;
    SampleTime time;
    std::exception_ptr exception;

    Error to_error() const;
};

/// A started graph. While it lives, the units have their render resources.
class Schedule {
public:
    /// [setup] The layout has no problems, and outlives the schedule. Offline units get their preflight
    /// here, to the end of their input or for `offline_length`, whichever is later.
    Schedule(const Layout& layout, InputUnit& input, FrameCount max_frames, FrameCount offline_length);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule();

    /// [render] Renders the frames from `time` on.
    RenderStatus render(SampleTime time, AudioView output, const StreamClock& clock) noexcept;
    void rewind() noexcept;

    /// Once there is one, the graph is part way through a cycle and must be rewound.
    const std::optional<RenderFailure>& failure() const { return failure_; }
    /// [any thread] None before the first render.
    std::optional<Timestamp> last_render_time(const Node& node) const;
    /// How far the input node can be ahead of the engine.
    FrameCount input_lead() const { return clocks_.output_clock(input_node_).lead; }

private:
    /// A run of an offline node and of what feeds it, and of nothing else.
    struct Preflight {
        const Node* node;
        /// By node index.
        std::vector<bool> needed;
    };

    SampleTime offline_end(const Node& node) const;
    void allocate(Node& node);
    void release() noexcept;
    void preflight(const Node& node);

    RenderStatus gather_input(SampleTime end) noexcept;
    bool run_cycle(SampleTime end) noexcept;
    bool run(Stage& stage) noexcept;
    bool run(Step& step, const Slice& slice) noexcept;
    bool run(RenderUnit& step, const Node* node, const Slice& slice) noexcept;
    bool run(const FeedTap& step, const Node* node, const Slice& slice) noexcept;
    bool run(const PassMidi& step, const Node* node, const Slice& slice) noexcept;

    const Layout& layout_;
    InputUnit& input_;
    const Node* input_node_ = nullptr;
    FrameCount offline_length_;
    Clocks clocks_;
    Program program_;
    std::optional<Preflight> preflight_;
    /// By node index.
    std::vector<std::atomic<SampleTime>> last_rendered_;
    StreamClock clock_;
    /// What the clock adds to the engine's frame, and to that frame's time, for other threads to read.
    std::atomic<FrameCount> last_offset_;
    std::atomic<std::chrono::nanoseconds> last_host_offset_;
    std::optional<RenderFailure> failure_;
};

} // namespace tapline
