#include "graph/tap_slot.hpp"

#include <algorithm>
#include <utility>

namespace tapline {

void Tap::prepare(const Format& format) {
    rate_ = format.rate;
    buffer_ = AudioBuffer(format.channels,
                          std::clamp<FrameCount>(options_.stop - options_.start, 1, options_.buffer_size));
    filled_ = 0;
}

void Tap::write(SampleTime time, ConstAudioView audio) {
    const SampleTime end = std::min(time + audio.frames(), options_.stop);
    for (SampleTime next = std::max(time, options_.start); next < end && !closed_;) {
        if (filled_ == 0) {
            start_ = next;
        }
        const FrameCount frames = std::min(end - next, buffer_.frames() - filled_);
        copy(audio.slice(next - time, frames), buffer_.view().after(filled_));
        filled_ += frames;
        next += frames;
        if (filled_ == buffer_.frames() || next == options_.stop) {
            flush();
        }
    }
}

void Tap::flush() {
    if (const FrameCount frames = std::exchange(filled_, 0); frames > 0) {
        callback_(buffer_.view().first(frames),
                  {.sample_time = start_, .host_time = elapsed_at(start_, rate_)});
    }
}

} // namespace tapline
