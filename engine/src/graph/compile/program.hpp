#pragma once

#include "core/frame_ring.hpp"
#include "core/held_notes.hpp"
#include "core/midi_buffer.hpp"
#include "dsp/channel_mix.hpp"
#include "graph/compile/clocks.hpp"
#include "graph/compile/latency_follower.hpp"

#include <variant>

namespace tapline {

struct BusBuffer {
    AudioBuffer audio;
    /// The current cycle's frames are known to be zeros.
    bool silent = false;
};

/// Makes one render call of a unit.
struct RenderUnit {
    Unit* unit;
    const Clock* input_clock;
    /// How far the input is behind its clock, in a unit that closes a loop.
    FrameCount lag;
    std::vector<BusBuffer*> input_buffers;
    std::vector<BusBuffer*> output_buffers;
    std::vector<ConstAudioView> inputs;
    std::vector<AudioView> outputs;
    /// The buffer of each MIDI link, and how many of its events the current call takes.
    std::vector<std::pair<MidiBuffer*, std::size_t>> midi_links;
    /// Those events, merged in time order.
    std::vector<MidiEvent> midi;

    /// Makes the views of the buffers, and reserves room for the merged MIDI.
    void prepare();
};

/// Mixes one bus to the channels of another, and replaces that or adds to it.
struct MixBus {
    ChannelMix mix;
    BusBuffer* from;
    BusBuffer* to;
    bool add;
};

struct SilenceBus {
    BusBuffer* bus;
};

/// Copies a bus, with silence wherever the link is switched off.
struct SwitchBus {
    const Link* link;
    BusBuffer* from;
    BusBuffer* to;
};

/// A ring carries a bus to a node that wants the frames in another cycle, or later than they were made.
struct WriteRing {
    BusBuffer* from;
    FrameRing* ring;
};

struct ReadRing {
    const FrameRing* ring;
    FrameCount delay;
    BusBuffer* to;
};

/// Reads a ring with the delay that lines its link up, which changes with the latency of a plugin.
struct FollowRing {
    const FrameRing* ring;
    const Link* link;
    LatencyFollower* follower;
    BusBuffer* to;
    /// The longest delay that the ring has room for, and the one that was last used.
    FrameCount longest;
    FrameCount delay;
};

struct FeedTap {
    const TapSlot* slot;
    BusBuffer* from;
};

/// Hands what a unit has just sent to one of its links, at the target's rate.
struct PassMidi {
    const Link* link;
    const Unit* from;
    SampleRate rate;
    MidiBuffer* to;
    /// The notes that are down on the link, which are released when it is switched off.
    HeldNotes* held;
};

/// One thing to do for its clock's span of frames.
struct Step {
    /// The node that it is done for.
    const Node* owner;
    std::size_t owner_index = index_of(owner);
    const Clock* clock;
    std::variant<RenderUnit, MixBus, SilenceBus, SwitchBus, WriteRing, ReadRing, FollowRing, FeedTap,
                 PassMidi>
        action;
};

/// Steps that run once a cycle or, for a feedback loop, again and again on a few frames at a time.
struct Stage {
    /// The most frames in one round of a loop, which is its shortest delay. It is 0 outside a loop.
    FrameCount loop_frames;
    std::vector<Step> steps;
};

/// A graph as a flat list of steps, with the memory that they work on.
struct Program {
    std::vector<Stage> stages;
    std::deque<BusBuffer> buffers;
    std::deque<FrameRing> rings;
    std::deque<MidiBuffer> midi;
    std::deque<HeldNotes> held_notes;
    /// Holds the engine's output once the steps have run.
    ConstAudioView output;
};

/// Turns a layout without problems into steps. A buffer is reused as soon as its last reader is done.
Program compile(const Layout& layout, const Clocks& clocks, LatencyFollower& follower);

} // namespace tapline
