#pragma once

#include <tapline/graph/tap.hpp>

#include <algorithm>
#include <utility>

namespace tapline::harness {

/// Gathers a stream into buffers of one size, as an engine's tap does. A jump in time ends a buffer.
class BufferCutter {
public:
    BufferCutter(const Format& format, FrameCount size, TapCallback callback)
        : rate_(format.rate),
          buffer_(format.channels, std::min<FrameCount>(size, 1 << 24)),
          callback_(std::move(callback)) {}

    void add(ConstAudioView audio, const Timestamp& time) {
        if (time.sample_time != start_.sample_time + filled_) {
            flush();
        }
        for (FrameCount done = 0; done < audio.frames();) {
            if (filled_ == 0) {
                start_ = {time.sample_time + done, time.host_time +
                                                       elapsed_at(time.sample_time + done, rate_) -
                                                       elapsed_at(time.sample_time, rate_)};
            }
            const FrameCount frames = std::min(audio.frames() - done, buffer_.frames() - filled_);
            copy(audio.slice(done, frames), buffer_.view().after(filled_));
            done += frames;
            filled_ += frames;
            if (filled_ == buffer_.frames()) {
                flush();
            }
        }
    }

    /// Passes on the frames gathered so far, as a short buffer.
    void flush() {
        if (const FrameCount frames = std::exchange(filled_, 0); frames > 0) {
            callback_(buffer_.view().first(frames), start_);
        }
    }

private:
    SampleRate rate_;
    AudioBuffer buffer_;
    TapCallback callback_;
    Timestamp start_;
    FrameCount filled_;
};

} // namespace tapline::harness
