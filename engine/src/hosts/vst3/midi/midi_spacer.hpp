#pragma once

#include "core/midi_buffer.hpp"

#include <array>
#include <bitset>

namespace tapline::vst3 {

/// Keeps a pedal before a note of the same frame, for a plugin that reads all notes of a call before its
/// controllers, as DPF's do. The note and what follows it on its channel wait one frame, for another call.
class MidiSpacer {
public:
    /// The messages of one call of `process`, with their frames in the block, and the frame where it ends.
    struct Call {
        std::span<const MidiEvent> messages;
        FrameCount end;
    };

    /// [setup] Makes room for the MIDI of a block.
    void prepare(std::size_t bytes);
    void reset() noexcept { waiting_.clear(); }

    /// [render] Returns the call that begins at `start` of a block of `frames`, and removes from `rest` what
    /// it has taken. What waits at the end of a block comes with the first call of the next.
    Call next(std::span<const MidiEvent>& rest, FrameCount start, FrameCount frames) noexcept;

private:
    void offer(const MidiEvent& message) noexcept;

    MidiBuffer waiting_;
    /// Holds the bytes of those messages in `due_` that have waited.
    MidiBuffer waited_;
    std::vector<MidiEvent> due_;
    FrameCount end_;
    /// The frame of each channel's last pedal in this call, and whether the channel's messages wait.
    std::array<SampleTime, 16> pedalled_;
    std::bitset<16> held_;
};

} // namespace tapline::vst3
