#pragma once

#include "convert/channel_mix.hpp"
#include "core/frame_ring.hpp"
#include "core/held_notes.hpp"
#include "core/midi_buffer.hpp"
#include "graph/compile/clocks.hpp"

#include <variant>

namespace tapline {

struct BusBuffer {
    AudioBuffer audio;
    /// The current cycle's frames are known to be zeros.
    bool silent = false;
};

struct RenderUnit {
    Unit* unit;
    const Clock* input_clock;
    /// How far the input is behind its clock, in a unit that closes a loop.
    FrameCount lag;
    std::vector<BusBuffer*> input_buffers;
    std::vector<BusBuffer*> output_buffers;
    std::vector<ConstAudioView> inputs;
    std::vector<AudioView> outputs;
    /// The MIDI that waits on each link, how much of it is due, and room to merge that.
    std::vector<std::pair<MidiBuffer*, std::size_t>> midi_links;
    std::vector<MidiEvent> midi;

    /// Makes the views and the room, from the buffers and the links.
    void prepare();
};

/// Starts a sum, or adds to one.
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
    /// Released where the link is switched off.
    HeldNotes* held;
};

/// One thing to do for its clock's span of frames.
struct Step {
    /// The node that it is done for.
    const Node* owner;
    std::size_t owner_index = index_of(owner);
    const Clock* clock;
    std::variant<RenderUnit, MixBus, SilenceBus, SwitchBus, WriteRing, ReadRing, FeedTap, PassMidi> action;
};

/// Steps that run once a cycle or, for a feedback loop, again and again on a few frames at a time.
struct Stage {
    /// The loop's shortest delay, or 0.
    FrameCount lap;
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

/// Needs a layout without problems. Buffers are reused as soon as their last reader is done.
Program compile(const Layout& layout, const Clocks& clocks);

/// The part of its clock's span that a step works on.
struct Slice {
    RenderContext::Span span;
    FrameCount offset;
    /// A buffer's `silent` speaks for a whole cycle, so it means nothing for a part of one.
    bool is_part = false;

    AudioView of(BusBuffer* buffer) const { return buffer->audio.view().slice(offset, span.frames); }
};

/// [render] The steps that only move audio.
void move_audio(const MixBus& step, const Slice& slice) noexcept;
void move_audio(const SilenceBus& step, const Slice& slice) noexcept;
void move_audio(const SwitchBus& step, const Slice& slice) noexcept;
void move_audio(const WriteRing& step, const Slice& slice) noexcept;
void move_audio(const ReadRing& step, const Slice& slice) noexcept;
/// [render] False if the link is full.
bool pass_midi(const PassMidi& step, const Slice& slice) noexcept;
/// [render]
RenderStatus render_unit(RenderUnit& step, const Slice& slice, RenderCycle cycle) noexcept;

} // namespace tapline
