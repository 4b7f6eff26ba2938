#pragma once

#include "graph/compile/layout.hpp"

#include <map>

namespace tapline {

/// How far a group of nodes has been rendered. Nodes behind a converter run at another rate and ahead of
/// the engine, and their position is a function of the engine's alone, whatever the block size.
struct Clock {
    SampleRate rate;
    /// The indices of the clocks that read from this one. It runs as far as the one that needs most.
    std::vector<std::size_t> follows;
    /// This is set for the input of a unit that reads ahead or converts the rate.
    std::optional<Priming> priming;
    /// The index of the clock that drives it: the engine's, or the one that a processing tap pulls from.
    std::size_t root = 0;
    /// The index of the clock that its running nodes had in the last schedule. Nodes from different clocks
    /// may have reached different frames, so they never come to share one.
    std::optional<std::size_t> origin;
    /// Its first frame, which is negative if a converter asks for frames before the start.
    SampleTime first;
    /// The most that it can be ahead of the engine.
    FrameCount lead;
    /// What rounding may add to that, where a clock starts or is driven between two of the engine's frames.
    FrameCount slack;
    /// The most frames that it advances in one cycle.
    FrameCount max_frames;
    SampleTime excerpt_end = SampleTime::never();

    /// The frames of the current cycle.
    RenderContext::Span span;
    /// The frame that it must reach, as `set_goals` last worked out.
    SampleTime goal;
    /// The frame after which nothing more will be asked of it, if that is known.
    SampleTime last = SampleTime::never();

    SampleTime position() const noexcept { return span.time + span.frames; }
};

/// The clocks of a graph, and which of them each node's buses run on.
class Clocks {
public:
    static constexpr std::size_t engine = 0;

    /// Where a clock's nodes had got to in the last schedule.
    struct Reached {
        std::optional<SampleTime> position;
        /// The input of a unit that reads ahead carries on only if its output does, from this frame.
        std::optional<SampleTime> output_position;
    };

    Clocks(const Layout& layout, FrameCount max_frames);

    const Clock& output_clock(std::size_t node) const { return clocks_[nodes_[node].output]; }
    const Clock& input_clock(std::size_t node) const { return clocks_[nodes_[node].input]; }
    /// The clock that its links deliver on. That is its input clock, unless it is a tap that pulls.
    const Clock& feed_clock(std::size_t node) const { return clocks_[nodes_[node].feed]; }
    const Clock& at(std::size_t index) const { return clocks_[index]; }
    std::size_t index_of(const Clock& clock) const {
        return static_cast<std::size_t>(&clock - clocks_.data());
    }
    std::size_t size() const { return clocks_.size(); }

    /// The most frames of a root in one cycle. It keeps buffers small where rates differ widely.
    FrameCount cycle_frames(std::size_t root = engine) const;
    /// The engine frames in which the fastest clock advances by `frames`.
    FrameCount at_engine_rate(FrameCount frames) const;
    /// The most frames that a clock advances while the engine advances by `frames`.
    FrameCount most_frames(const Clock& clock, FrameCount frames) const;

    /// [render] Sets the goal of each clock that a root drives, for the root reaching `time`.
    void set_goals(SampleTime time, std::size_t root = engine) noexcept;
    /// [render] Begins the cycle that ends at the root's frame `time`: each of its clocks' spans runs from
    /// its last end to its goal.
    void move_to(SampleTime time, std::size_t root = engine) noexcept;
    /// [render] Sets `last` for each clock that a root drives.
    void set_last(SampleTime time, std::size_t root = engine) noexcept;
    void rewind() noexcept;
    /// Moves each clock to where it is in a copy of this object.
    void catch_up_with(const Clocks& copy) noexcept;
    /// [render] Puts each clock where its nodes had got to, if that is near enough to the engine's `time`,
    /// and otherwise where its readers need it to start. `reached` has an entry for each clock.
    void resume(SampleTime time, std::span<const Reached> reached) noexcept;

private:
    struct NodeClocks {
        std::size_t output = engine;
        std::size_t input = engine;
        std::size_t feed = engine;
    };

    std::size_t add(Clock clock, const std::optional<ClockMark>& before);
    std::size_t clock_serving(const Layout& layout, const Group& group);
    void add_input_clocks(const Layout& layout, const Node& node);
    bool can_resume(const Clock& clock, const Reached& reached) const noexcept;

    std::vector<Clock> clocks_;
    /// Finds a clock by its rate, its readers and its origin, so that nodes with the same needs share one.
    std::map<std::tuple<SampleRate, std::vector<std::size_t>, std::optional<std::size_t>>, std::size_t>
        shared_;
    /// This is in the order of the nodes' indices.
    std::vector<NodeClocks> nodes_;
    FrameCount cycle_frames_;
    bool is_resumed_ = false;
};

} // namespace tapline
