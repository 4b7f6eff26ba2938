#include <tapline/core/audio_buffer.hpp>

#include <algorithm>
#include <cstring>
#include <memory>

namespace tapline {

AudioBuffer::AudioBuffer(std::size_t channels, FrameCount frames) : channels_(channels), frames_(frames) {
    // Each channel starts on a cache line, so that no vector load straddles two.
    constexpr std::size_t line_bytes = 64;
    constexpr std::size_t line = line_bytes / sizeof(float);
    const std::size_t stride = (frames.size() + line - 1) / line * line;
    storage_.resize((stride * channels) + line);
    void* start = storage_.data();
    std::size_t room = storage_.size() * sizeof(float);
    std::align(line_bytes, stride * channels * sizeof(float), start, room);
    for (std::size_t index = 0; index < channels; ++index) {
        channels_[index] = static_cast<float*>(start) + (index * stride);
    }
}

AudioBuffer::AudioBuffer(const AudioBuffer& other) : AudioBuffer(other.channels(), other.frames()) {
    copy(other.view(), view());
}

AudioBuffer& AudioBuffer::operator=(const AudioBuffer& other) {
    *this = AudioBuffer(other);
    return *this;
}

void copy(ConstAudioView from, AudioView to) noexcept {
    assert(from.channels() == to.channels() && from.frames() <= to.frames());
    for (std::size_t index = 0; from.frames() > 0 && index < from.channels(); ++index) {
        std::memmove(to.channel(index).data(), from.channel(index).data(), from.channel(index).size_bytes());
    }
}

void silence(AudioView audio) noexcept {
    for (std::size_t index = 0; audio.frames() > 0 && index < audio.channels(); ++index) {
        std::ranges::fill(audio.channel(index), 0.0F);
    }
}

} // namespace tapline
