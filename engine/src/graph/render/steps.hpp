#pragma once

// What each step of a program does when it is run.

#include "graph/compile/program.hpp"

namespace tapline {

/// The part of its clock's span that a step works on.
struct Slice {
    const Clock* clock;
    RenderContext::Span span = clock->span;
    FrameCount offset;
    /// The slice is one round of a stage. `BusBuffer::silent` describes a whole cycle, and so does not apply
    /// to it.
    bool is_part = false;

    AudioView of(BusBuffer* buffer) const { return buffer->audio.slice(offset, span.frames); }
};

/// [render] The steps that only move audio.
void move_audio(const MixBus& step, const Slice& slice) noexcept;
void move_audio(const SilenceBus& step, const Slice& slice) noexcept;
void move_audio(const SwitchBus& step, const Slice& slice) noexcept;
void move_audio(const WriteRing& step, const Slice& slice) noexcept;
void move_audio(const ReadRing& step, const Slice& slice) noexcept;
/// [render] It leaves the output alone while the unit is quiet, since the unit's own step then silences that.
void render_part(RenderPart& step, const Slice& slice) noexcept;

/// [render] Returns false if the link's buffer is full.
bool pass_midi(const PassMidi& step, const Slice& slice) noexcept;
/// [render] Gives the unit its input and its MIDI, renders it, and marks its outputs if they are silent.
RenderStatus render_unit(RenderUnit& step, const Slice& slice, RenderCycle& cycle) noexcept;
/// [render] Stands in for a unit that is switched off: its outputs are silent, and its MIDI is dropped.
void render_nothing(const RenderUnit& step, const Slice& slice) noexcept;

} // namespace tapline
