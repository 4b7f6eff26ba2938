#pragma once

#include "graph/render/steps.hpp"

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

/// Runs steps on one thread, each for its clock's current span.
class StepRunner {
public:
    /// A run of an offline node and of what feeds it, and of nothing else.
    struct Preflight {
        const Node* node;
        /// By node index.
        std::vector<bool> needed;
    };

    /// Notes there, by node index, when each node was last rendered.
    explicit StepRunner(std::span<std::atomic<SampleTime>> last_rendered) : last_rendered_(last_rendered) {}

    /// [render] Each is false if there is a failure.
    bool run(std::span<Stage> stages) noexcept;
    bool run(Stage& stage) noexcept;
    bool run(Step& step, const Slice& slice) noexcept;

    StreamClock clock;
    std::optional<Preflight> preflight;
    std::optional<RenderFailure> failure;

private:
    bool run(RenderUnit& step, const Step& whole, const Slice& slice) noexcept;
    bool run(const FeedTap& step, const Step& whole, const Slice& slice) noexcept;
    bool run(const PassMidi& step, const Step& whole, const Slice& slice) noexcept;

    std::span<std::atomic<SampleTime>> last_rendered_;
};

} // namespace tapline
