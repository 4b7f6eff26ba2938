#include "capture/capture_ring.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline {

void CaptureRing::clear_for(FrameCount frames, bool for_bytes) {
    reset();
    const std::scoped_lock lock(mutex_);
    if (audio_.frames() < frames) {
        audio_ = AudioBuffer(format_.format.channels, frames);
        bytes_.resize(for_bytes ? format_.bytes_of(frames) : 0);
    }
}

void CaptureRing::reset() {
    const std::scoped_lock lock(mutex_);
    taken_back_ = std::min(taken_back_ + locked_until_ - unlocked_until_, audio_.frames());
    stored_until_ = locked_until_ = unlocked_until_ = 0;
}

FrameCount CaptureRing::room() const {
    const std::scoped_lock lock(mutex_);
    return audio_.frames() - (stored_until_ - unlocked_until_);
}

FrameCount CaptureRing::available() const {
    const std::scoped_lock lock(mutex_);
    return stored_until_ - locked_until_;
}

FrameCount CaptureRing::locked() const {
    const std::scoped_lock lock(mutex_);
    return locked_until_ - unlocked_until_;
}

FrameCount CaptureRing::store(ConstAudioView audio, FrameCount fragment) {
    const FrameCount most = std::min(audio.frames(), room());
    const std::scoped_lock lock(mutex_);
    const FrameCount frames = std::min(most, fragment - (stored_until_.count() % fragment.count()));
    copy(audio.first(frames), audio_.view().after(place_of(stored_until_)));
    stored_until_ += frames;
    return frames;
}

AudioView CaptureRing::take(FrameCount frames) {
    const FrameCount place = place_of(locked_until_);
    frames =
        std::clamp<FrameCount>(frames, 0, std::min(stored_until_ - locked_until_, audio_.frames() - place));
    locked_until_ += frames;
    return audio_.view().slice(place, frames);
}

ConstAudioView CaptureRing::lock(FrameCount frames) {
    const std::scoped_lock lock(mutex_);
    const AudioView audio = take(frames);
    for (std::size_t channel = 0; format_.samples != SampleFormat::float32 && channel < audio.channels();
         ++channel) {
        for (float& sample : audio.channel(channel)) {
            sample = std::isnan(sample) ? 0 : quantized(sample, format_.samples);
        }
    }
    return audio;
}

SoundBytes CaptureRing::lock_bytes(FrameCount frames) {
    const std::scoped_lock lock(mutex_);
    bytes_.resize(format_.bytes_of(audio_.frames()));
    const std::size_t start = format_.bytes_of(place_of(locked_until_));
    const AudioView audio = take(frames);
    const std::span bytes = std::span{bytes_}.subspan(start, format_.bytes_of(audio.frames()));
    pack_samples(audio, format_.samples, bytes);
    return {.bytes = bytes, .frames = audio.frames()};
}

void CaptureRing::unlock(FrameCount frames) {
    const std::scoped_lock lock(mutex_);
    const FrameCount held = locked_until_ - unlocked_until_;
    if (frames < 0 || frames > held + taken_back_) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("cannot unlock {} frames, since {} are locked; unlock each frame once",
                                frames.count(), held.count()));
    }
    const FrameCount freed = std::min(frames, held);
    unlocked_until_ += freed;
    taken_back_ -= frames - freed;
}

} // namespace tapline
