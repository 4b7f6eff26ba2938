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
    Priming priming;
    /// Its first frame, which is negative if a converter asks for frames before the start.
    SampleTime first;
    /// The most that it can be ahead of the engine.
    FrameCount lead;
    /// The most frames that it advances in one cycle.
    FrameCount max_frames;
    SampleTime excerpt_end = SampleTime::never();

    /// The frames of the current cycle.
    RenderContext::Span span;
    /// The frame that it must reach, as `set_goals` last worked out.
    SampleTime goal;
};

/// The clocks of a graph, and which of them each node's buses run on.
class Clocks {
public:
    Clocks(const Layout& layout, FrameCount max_frames);

    const Clock& output_clock(const Node* node) const { return clocks_[outputs_[index_of(node)]]; }
    const Clock& input_clock(const Node* node) const { return clocks_[inputs_[index_of(node)]]; }

    /// The most engine frames in one cycle. It keeps buffers small where rates differ widely.
    FrameCount cycle_frames() const { return cycle_frames_; }
    /// The engine frames in which the fastest clock advances by `frames`.
    FrameCount at_engine_rate(FrameCount frames) const;
    /// Given a clock of `original`, returns the same clock of this copy.
    const Clock& counterpart_of(const Clock& clock, const Clocks& original) const {
        return clocks_[static_cast<std::size_t>(&clock - original.clocks_.data())];
    }
    /// The most frames that a clock advances while the engine advances by `frames`.
    FrameCount most_frames(const Clock& clock, FrameCount frames) const;

    /// [render] Sets each clock's goal for the engine reaching `time`.
    void set_goals(SampleTime time) noexcept;
    /// [render] Begins the cycle that ends at the engine's frame `time`: each clock's span runs from its last
    /// end to its goal.
    void move_to(SampleTime time) noexcept;
    void rewind() noexcept;

private:
    std::size_t add(SampleRate rate, std::vector<std::size_t> follows, const Priming& priming = {});
    std::size_t clock_serving(const Layout& layout, const Group& group);

    std::vector<Clock> clocks_;
    /// Finds a clock by its rate and its readers, so that nodes with the same needs share one.
    std::map<std::pair<SampleRate, std::vector<std::size_t>>, std::size_t> shared_;
    /// The index of each node's output clock and of its input clock, by the node's index.
    std::vector<std::size_t> outputs_;
    std::vector<std::size_t> inputs_;
    FrameCount cycle_frames_;
};

} // namespace tapline
