#pragma once

#include <tapline/adapters/block.hpp>
#include <tapline/core/audio_buffer.hpp>

#include <memory>
#include <optional>

namespace tapline::adapting {

/// One bus of audio, in the layout and the samples that a user's code takes. Only `make` allocates.
class SampleBuffer {
public:
    struct Place {
        std::size_t frame;
        std::size_t channel;

        bool operator==(const Place&) const = default;
    };

    static std::unique_ptr<SampleBuffer> make(SampleLayout layout, std::size_t channels, FrameCount capacity);

    SampleBuffer() = default;
    SampleBuffer(const SampleBuffer&) = delete;
    SampleBuffer& operator=(const SampleBuffer&) = delete;
    virtual ~SampleBuffer() = default;

    /// Makes the buffer this long, and fences off what lies behind that.
    virtual void resize(FrameCount frames) noexcept = 0;
    /// Returns what the user's code gets: the samples, or the array of channels.
    virtual void* pointer() noexcept = 0;
    /// Fills the whole buffer. Frames and channels that `audio` lacks are silent.
    virtual void load(ConstAudioView audio) noexcept = 0;
    /// Fills `audio`, which has the buffer's channels, from the buffer's start.
    virtual void store(AudioView audio) const noexcept = 0;

    /// Marks every sample as unwritten. An integer may have the mark by chance, so it counts as unwritten
    /// only once it has kept three different marks in a row.
    virtual void mark_unwritten() noexcept = 0;
    virtual std::optional<Place> first_unwritten() noexcept = 0;
    /// Whether something has written just past the end. With AddressSanitizer, that reports it instead.
    virtual bool is_overrun() const noexcept = 0;
};

} // namespace tapline::adapting
