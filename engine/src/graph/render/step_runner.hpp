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
        /// Whether each node is rendered, by its index.
        std::vector<bool> needed;
    };

    /// It writes the start of each node's last block into `last_rendered`, by the node's index.
    explicit StepRunner(std::span<std::atomic<SampleTime>> last_rendered) : last_rendered_(last_rendered) {}

    /// [render] Each of these returns false after setting `failure`.
    bool run(std::span<Stage> stages) noexcept;
    bool run(Stage& stage) noexcept;
    bool run(Step& step, const Slice& slice) noexcept;

    StreamClock clock;
    std::optional<Preflight> preflight;
    std::optional<RenderFailure> failure;

private:
    bool run(RenderUnit& step, const Step& whole, const Slice& slice) noexcept;
    bool run(FollowRing& step, const Step& whole, const Slice& slice) noexcept;
    bool run(const FeedTap& step, const Step& whole, const Slice& slice) noexcept;
    bool run(const PassMidi& step, const Step& whole, const Slice& slice) noexcept;

    std::span<std::atomic<SampleTime>> last_rendered_;
};

} // namespace tapline
