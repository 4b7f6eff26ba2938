#pragma once

#include "core/frame_ring.hpp"
#include "core/held_notes.hpp"
#include "core/midi_buffer.hpp"
#include "dsp/channel_mix.hpp"
#include "graph/compile/clocks.hpp"
#include "graph/compile/latency_follower.hpp"
#include "graph/taps/tap_feed.hpp"

#include <variant>

namespace tapline {

struct BusBuffer {
    AudioView audio;
    /// The current cycle's frames are known to be zeros.
    bool silent = false;
};

/// Owns buffers and their memory. None of them moves.
class BufferStore {
public:
    BusBuffer* add(std::size_t channels, FrameCount frames) {
        return &buffers_.emplace_back(BusBuffer{.audio = memory_.emplace_back(channels, frames).view()});
    }

private:
    std::deque<AudioBuffer> memory_;
    std::deque<BusBuffer> buffers_;
};

class DivisibleUnit;
class TapUnit;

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

    /// This is set if the unit is a processing tap.
    TapUnit* tap = nullptr;
    const TapFeed* feed = nullptr;
    /// `RenderPart` steps have filled the output already.
    bool is_divided = false;

    /// Makes the views of the buffers, and reserves room for the merged MIDI.
    void prepare();
};

/// Renders one part of a divided unit. Only an offline run has such steps.
struct RenderPart {
    DivisibleUnit* unit;
    std::size_t part;
    const Clock* input_clock;
    BusBuffer* from;
    BusBuffer* to;
    /// For how many frames the input has been known to be silent.
    FrameCount silent_for;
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

/// Reads a ring with the delay that lines its link up, which changes with the latency of a unit.
struct FollowRing {
    const FrameRing* ring;
    LatencyMap::LinkId link;
    /// The name of the link's source.
    const std::string* source;
    LatencyFollower* follower;
    BusBuffer* to;
    /// The longest delay that the ring has room for, the one that it starts with, and the one last used.
    FrameCount longest;
    FrameCount initial;
    FrameCount delay = initial;
};

struct FeedTap {
    const TapSlot* slot;
    BusBuffer* from;
    Format format;
};

/// Hands what a unit has just sent to one of its links, at the target's rate.
struct PassMidi {
    const Link* link;
    const ScheduledNode* from;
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
    std::variant<RenderUnit, RenderPart, MixBus, SilenceBus, SwitchBus, WriteRing, ReadRing, FollowRing,
                 FeedTap, PassMidi>
        action;
    /// In an offline run: its index among all steps, or in a loop that of the loop's first step.
    std::size_t place = 0;
};

/// Steps that run once a cycle, or again and again on a few frames at a time.
struct Stage {
    /// The most frames in one round, or 0 for no limit. A feedback loop has its shortest delay here. A unit
    /// that must catch up with a new reader has the most frames that it was allocated for.
    FrameCount loop_frames;
    bool is_feedback = false;
    std::vector<Step> steps;
};

/// The steps of the nodes that a processing tap pulls from.
struct Branch {
    std::vector<Stage> stages{1};
    /// Holds what arrives at the tap once the steps have run.
    BusBuffer* result = nullptr;
    /// The input of the tap's own step, which only its bypass reads.
    BusBuffer* bypass_input = nullptr;
};

/// What a link has on its way, which the next schedule takes over.
struct LinkStore {
    /// The `run_id` and the bus of its source, and then those of its target.
    using End = std::pair<std::uint64_t, std::size_t>;
    End from;
    End to;
    /// The clock of its source.
    const Clock* clock = nullptr;
    FrameRing* ring = nullptr;
    /// How many of the ring's frames may yet be read.
    FrameCount depth;
    bool is_switched = false;
    MidiBuffer* midi = nullptr;
    HeldNotes* held = nullptr;

    auto ends() const { return std::pair{from, to}; }
};

/// A graph as a flat list of steps, with the memory that they work on.
struct Program {
    std::vector<Stage> stages;
    /// The branches go by the index of their root clock, and the feeds by that of their tap's node.
    std::map<std::size_t, Branch> branches;
    std::map<std::size_t, TapFeed> feeds;
    /// These are in the order of their ends.
    std::vector<LinkStore> stores;
    /// For each node that takes MIDI in a graph that has changed: the messages that end what its former links
    /// had begun.
    std::map<std::size_t, MidiBuffer*> farewells;
    std::vector<std::shared_ptr<const Link>> links;
    std::deque<std::string> names;
    BufferStore buffers;
    std::deque<FrameRing> rings;
    std::deque<MidiBuffer> midi;
    std::deque<HeldNotes> held_notes;
    /// Holds the engine's output once the steps have run.
    ConstAudioView output;
};

/// Turns a layout without cycles into steps. A buffer is reused as soon as its last reader is done.
Program compile(const Layout& layout, const Clocks& clocks, LatencyFollower& follower,
                std::span<const ScheduledNode> nodes);

} // namespace tapline
