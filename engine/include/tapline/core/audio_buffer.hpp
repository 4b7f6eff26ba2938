#pragma once

/// \file
/// Audio in memory, with one array of floats for each channel. An `AudioBuffer` owns it, and a view points
/// into it:
///
///     AudioBuffer buffer(2, 512);
///     buffer.channel(0)[0] = 1;
///     copy(buffer.view().first(256), buffer.view().after(256));
///
/// Only making or copying a buffer allocates. The rest never locks or throws, and so may be used while
/// rendering. Only assertions check bounds, and nothing keeps two threads from the same samples.

#include <tapline/core/time.hpp>

#include <cassert>
#include <span>
#include <vector>

namespace tapline {

/// Planar audio that someone else owns. It is as cheap to copy as a span, and is empty by default.
template <typename Sample>
class BasicAudioView {
public:
    constexpr BasicAudioView() = default;
    /// Views `frames` frames of each channel from `offset` on. The array of pointers must outlive the view
    /// too.
    constexpr BasicAudioView(Sample* const* channels, std::size_t channel_count, FrameCount frames,
                             FrameCount offset = 0)
        : channels_(channels), channel_count_(channel_count), frames_(frames), offset_(offset) {}

    /// A view that can write converts to one that only reads.
    constexpr operator BasicAudioView<const Sample>() const
        requires(!std::is_const_v<Sample>)
    {
        return {channels_, channel_count_, frames_, offset_};
    }

    /// The number of channels.
    constexpr std::size_t channels() const { return channel_count_; }
    /// The length of each channel.
    constexpr FrameCount frames() const { return frames_; }

    /// One channel's samples. The index must be below `channels()`.
    constexpr std::span<Sample> channel(std::size_t index) const {
        assert(index < channel_count_);
        return {channels_[index] + offset_.size(), frames_.size()};
    }

    /// `count` frames from `start` on, which must lie within this view.
    constexpr BasicAudioView slice(FrameCount start, FrameCount count) const {
        assert(start >= 0 && count >= 0 && start + count <= frames_);
        return {channels_, channel_count_, count, offset_ + start};
    }
    /// The first `count` frames.
    constexpr BasicAudioView first(FrameCount count) const { return slice(0, count); }
    /// All but the first `count` frames.
    constexpr BasicAudioView after(FrameCount count) const { return slice(count, frames_ - count); }

private:
    Sample* const* channels_ = nullptr;
    std::size_t channel_count_ = 0;
    FrameCount frames_;
    FrameCount offset_;
};

using AudioView = BasicAudioView<float>;
using ConstAudioView = BasicAudioView<const float>;

/// Planar audio that starts silent. Its views stay valid when it is moved.
class AudioBuffer {
public:
    AudioBuffer() = default;
    /// Allocates silence. `frames` must not be negative.
    AudioBuffer(std::size_t channels, FrameCount frames);
    /// Allocates, and copies the samples.
    AudioBuffer(const AudioBuffer& other);
    AudioBuffer(AudioBuffer&&) noexcept = default;
    AudioBuffer& operator=(const AudioBuffer& other);
    AudioBuffer& operator=(AudioBuffer&&) noexcept = default;
    ~AudioBuffer() = default;

    /// The number of channels.
    std::size_t channels() const { return channels_.size(); }
    /// The length of each channel.
    FrameCount frames() const { return frames_; }
    /// One channel's samples. The index must be below `channels()`.
    std::span<float> channel(std::size_t index) { return view().channel(index); }
    std::span<const float> channel(std::size_t index) const { return view().channel(index); }
    /// All of the audio. The view is valid until the buffer is destroyed or assigned to.
    AudioView view() { return {channels_.data(), channels_.size(), frames_}; }
    ConstAudioView view() const { return {channels_.data(), channels_.size(), frames_}; }

private:
    std::vector<float> storage_;
    std::vector<float*> channels_;
    FrameCount frames_;
};

/// Copies to the start of `to`, which needs the channels of `from` and at least its frames. They may overlap.
void copy(ConstAudioView from, AudioView to) noexcept;
/// Sets every sample to zero.
void silence(AudioView audio) noexcept;

} // namespace tapline
