#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <algorithm>

namespace tapline {

/// The latest frames of a stream, found by their sample time. What was never written is silent. The caller
/// keeps reads and writes within `capacity` frames of each other.
class FrameRing {
public:
    FrameRing() = default;
    FrameRing(std::size_t channels, FrameCount capacity) : frames_(channels, capacity) {}

    void write(SampleTime time, ConstAudioView audio) noexcept {
        const auto [start, before_wrap] = locate(time, audio.frames());
        copy(audio.first(before_wrap), frames_.view().after(start));
        copy(audio.after(before_wrap), frames_.view());
    }

    void write_silence(SampleTime time, FrameCount frames) noexcept {
        const auto [start, before_wrap] = locate(time, frames);
        silence(frames_.view().slice(start, before_wrap));
        silence(frames_.view().first(frames - before_wrap));
    }

    void read(SampleTime time, AudioView audio) const noexcept {
        const auto [start, before_wrap] = locate(time, audio.frames());
        copy(frames_.view().slice(start, before_wrap), audio);
        copy(frames_.view().first(audio.frames() - before_wrap), audio.after(before_wrap));
    }

    /// Takes over the frames before `end` from a ring of as many channels: `frames` of them, or all that fit.
    void copy_from(const FrameRing& other, SampleTime end, FrameCount frames) noexcept {
        frames = std::min({frames, capacity(), other.capacity()});
        const auto [start, before_wrap] = locate(end - frames, frames);
        other.read(end - frames, frames_.view().slice(start, before_wrap));
        other.read(end - frames + before_wrap, frames_.view().first(frames - before_wrap));
    }

    std::size_t channels() const noexcept { return frames_.channels(); }
    FrameCount capacity() const noexcept { return frames_.frames(); }

    void clear() noexcept { silence(frames_.view()); }

private:
    /// Returns where `time` lies in the ring, and how many of the frames fit before the ring wraps.
    std::pair<FrameCount, FrameCount> locate(SampleTime time, FrameCount frames) const noexcept {
        const FrameCount remainder = time.frame() % capacity().count();
        const FrameCount start = remainder < 0 ? remainder + capacity() : remainder;
        return {start, std::min(frames, capacity() - start)};
    }

    AudioBuffer frames_;
};

} // namespace tapline
