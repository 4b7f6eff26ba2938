#pragma once

#include "convert/channel_mix.hpp"
#include "core/frame_ring.hpp"
#include "graph/clocks.hpp"

#include <deque>
#include <variant>

namespace tapline {

struct RenderUnit {
    Node* node;
    Unit* unit;
    const Clock* input_clock;
    std::vector<ConstAudioView> inputs;
    std::vector<AudioView> outputs;
};

/// Starts a sum, or adds to one.
struct MixBus {
    ChannelMix mix;
    ConstAudioView from;
    AudioView to;
    bool add;
};

struct SilenceBus {
    AudioView bus;
};

/// A ring carries a bus to a node that is on another clock, and so wants the frames in another cycle.
struct WriteRing {
    ConstAudioView from;
    FrameRing* ring;
};

struct ReadRing {
    const FrameRing* ring;
    AudioView to;
};

struct FeedTap {
    Node* node;
    const TapSlot* slot;
    ConstAudioView from;
};

/// One thing to do for its clock's span of frames.
struct Step {
    const Clock* clock;
    std::variant<RenderUnit, MixBus, SilenceBus, WriteRing, ReadRing, FeedTap> action;
};

/// A graph as a flat list of steps, with the memory that they work on.
struct Program {
    std::vector<Step> steps;
    std::vector<AudioBuffer> buffers;
    std::deque<FrameRing> rings;
    /// Holds the engine's output once the steps have run.
    ConstAudioView output;
};

/// Needs a layout without problems. Buffers are reused as soon as their last reader is done.
Program compile(const Layout& layout, const Clocks& clocks);

} // namespace tapline
