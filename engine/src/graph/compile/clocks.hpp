#pragma once

#include "graph/compile/layout.hpp"

#include <map>

namespace tapline {

/// How far a group of nodes has been rendered. Nodes behind a converter run at another rate and ahead of
/// the engine, and their position is a function of the engine's alone, whatever the block size.
struct Clock {
    SampleRate rate;
    /// It keeps up with whichever of these earlier clocks needs the most.
    std::vector<std::size_t> follows;
    Priming priming;
    SampleTime first;
    /// The most that it can be ahead of the engine.
    FrameCount lead;
    FrameCount max_frames;
    SampleTime excerpt_end = SampleTime::never();

    /// The frames of the current cycle.
    RenderContext::Span span;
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
    /// This copy's clock for one of the original's.
    const Clock& twin_of(const Clock& clock, const Clocks& original) const {
        return clocks_[static_cast<std::size_t>(&clock - original.clocks_.data())];
    }
    /// The most frames that a clock advances while the engine advances by `frames`.
    FrameCount most_frames(const Clock& clock, FrameCount frames) const;

    /// [render] Sets each clock's goal for the engine reaching `time`.
    void aim(SampleTime time) noexcept;
    /// [render] Aims, and makes each clock's span run on to its goal.
    void move_to(SampleTime time) noexcept;
    void rewind() noexcept;

private:
    std::size_t add(SampleRate rate, std::vector<std::size_t> follows, const Priming& priming = {});
    std::size_t clock_serving(const Layout& layout, const Group& group);

    std::vector<Clock> clocks_;
    std::map<std::pair<SampleRate, std::vector<std::size_t>>, std::size_t> shared_;
    /// By node index.
    std::vector<std::size_t> outputs_;
    std::vector<std::size_t> inputs_;
    FrameCount cycle_frames_;
};

} // namespace tapline
