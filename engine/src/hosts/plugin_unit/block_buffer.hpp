#pragma once

#include "core/midi_buffer.hpp"
#include "hosts/plugin.hpp"

namespace tapline {

/// The audio and the events of one block of fixed length, gathered from shorter ones. The output of the block
/// before is played meanwhile.
class BlockBuffer {
public:
    BlockBuffer(const BusLayout& layout, FrameCount frames, std::size_t parameters, std::size_t midi_bytes);

    /// The most changes that one block holds.
    static std::size_t most_changes(std::size_t parameters) { return (2 * parameters) + 4096; }

    /// [render] All the functions below are.
    FrameCount room() const noexcept { return frames_ - block_.frames; }
    /// Adds a part that fits, and gives it its share of the old output. Returns false if there is too much
    /// MIDI.
    bool exchange(const PluginBlock& part, const RenderContext& audio) noexcept;
    /// The block as gathered so far.
    const PluginBlock& block() const noexcept { return block_; }
    /// The whole length of the buffers.
    RenderContext audio() const noexcept;
    void begin_next() noexcept;
    /// Forgets the audio and the MIDI. The changes stay, since the plugin has not had them yet.
    void silence_all() noexcept;

private:
    FrameCount frames_;
    std::size_t parameters_;
    std::vector<AudioBuffer> buffers_;
    std::vector<ConstAudioView> inputs_;
    std::vector<AudioView> outputs_;
    MidiBuffer midi_;
    std::vector<PluginChange> changes_;
    PluginBlock block_;
};

} // namespace tapline
