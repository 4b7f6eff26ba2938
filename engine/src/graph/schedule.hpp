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
    /// [setup] The layout has no problems, and outlives the schedule.
    Schedule(const Layout& layout, InputUnit& input, FrameCount max_frames);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule();

    /// [render] Renders the frames from `time` on.
    RenderStatus render(SampleTime time, AudioView output) noexcept;
    void rewind() noexcept;

    /// Once there is one, the graph is part way through a cycle and must be rewound.
    const std::optional<RenderFailure>& failure() const { return failure_; }
    /// [any thread] None before the first render.
    std::optional<SampleTime> last_render_time(const Node& node) const;

private:
    void allocate(Node& node);
    void release() noexcept;
    RenderStatus gather_input(SampleTime end) noexcept;
    bool run_cycle() noexcept;

    bool run(const RenderUnit& step, RenderContext::Span span) noexcept;
    bool run(const FeedTap& step, RenderContext::Span span) noexcept;

    const Layout& layout_;
    InputUnit& input_;
    const Node* input_node_ = nullptr;
    Clocks clocks_;
    Program program_;
    /// By node index.
    std::vector<std::atomic<SampleTime>> last_rendered_;
    std::optional<RenderFailure> failure_;
};

} // namespace tapline
