#pragma once

#include <tapline/core/time.hpp>

#include <cassert>
#include <span>
#include <vector>

namespace tapline {

/// Planar audio that someone else owns.
template <typename Sample>
class BasicAudioView {
public:
    constexpr BasicAudioView() = default;
    constexpr BasicAudioView(Sample* const* channels, std::size_t channel_count, FrameCount frames,
                             FrameCount offset = 0)
        : channels_(channels), channel_count_(channel_count), frames_(frames), offset_(offset) {}

    constexpr operator BasicAudioView<const Sample>() const
        requires(!std::is_const_v<Sample>)
    {
        return {channels_, channel_count_, frames_, offset_};
    }

    constexpr std::size_t channels() const { return channel_count_; }
    constexpr FrameCount frames() const { return frames_; }

    constexpr std::span<Sample> channel(std::size_t index) const {
        assert(index < channel_count_);
        return {channels_[index] + offset_.size(), frames_.size()};
    }

    constexpr BasicAudioView slice(FrameCount start, FrameCount count) const {
        assert(start >= 0 && count >= 0 && start + count <= frames_);
        return {channels_, channel_count_, count, offset_ + start};
    }
    constexpr BasicAudioView first(FrameCount count) const { return slice(0, count); }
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
    AudioBuffer(std::size_t channels, FrameCount frames);
    AudioBuffer(const AudioBuffer& other);
    AudioBuffer(AudioBuffer&&) noexcept = default;
    AudioBuffer& operator=(const AudioBuffer& other);
    AudioBuffer& operator=(AudioBuffer&&) noexcept = default;
    ~AudioBuffer() = default;

    std::size_t channels() const { return channels_.size(); }
    FrameCount frames() const { return frames_; }
    std::span<float> channel(std::size_t index) { return view().channel(index); }
    std::span<const float> channel(std::size_t index) const { return view().channel(index); }
    AudioView view() { return {channels_.data(), channels_.size(), frames_}; }
    ConstAudioView view() const { return {channels_.data(), channels_.size(), frames_}; }

private:
    std::vector<float> storage_;
    std::vector<float*> channels_;
    FrameCount frames_;
};

/// `to` needs the channels of `from` and at least its frames. The two may overlap.
void copy(ConstAudioView from, AudioView to) noexcept;
void silence(AudioView audio) noexcept;

} // namespace tapline
