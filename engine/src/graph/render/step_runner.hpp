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
    /// The error as `outlive_node` has kept it.
    std::shared_ptr<const Error> kept;

    static RenderFailure too_much_midi(const Node& node, SampleTime time) noexcept;

    Error to_error() const;
    /// [setup] Copies what it needs of its node, which may then go.
    void outlive_node() { kept = std::make_shared<Error>(to_error()); }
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

    /// The nodes are in the order of their indices.
    explicit StepRunner(std::span<ScheduledNode> nodes) : nodes_(nodes) {}

    /// [render] Each of these returns false after setting `failure`. The last two need a `FloatEnvironment`.
    bool run(std::span<Stage> stages) noexcept;
    bool run(Stage& stage) noexcept;
    bool run(Step& step, const Slice& slice) noexcept;

    bool is_off(const Step& step) const noexcept { return nodes_[step.owner_index].is_off; }

    StreamClock clock;
    std::optional<Preflight> preflight;
    std::optional<RenderFailure> failure;
    /// The `place` of the step that has failed.
    std::size_t failed_place = 0;

private:
    bool run(RenderUnit& step, const Step& whole, const Slice& slice) noexcept;
    bool run(RenderPart& step, const Step& whole, const Slice& slice) noexcept;
    bool run(FollowRing& step, const Step& whole, const Slice& slice) noexcept;
    bool run(const FeedTap& step, const Step& whole, const Slice& slice) noexcept;
    bool run(const PassMidi& step, const Step& whole, const Slice& slice) noexcept;

    std::span<ScheduledNode> nodes_;
};

} // namespace tapline
