#include "graph/taps/tap_slot.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tapline {

Timestamp StreamClock::stamp(SampleTime time, SampleRate rate, SampleRate engine_rate) const noexcept {
    const std::chrono::nanoseconds since = elapsed_at(time, rate) - elapsed_at(frame, engine_rate);
    const std::chrono::nanoseconds gained{
        std::llround(static_cast<double>(since.count()) * drift_ppm / (1e6 + drift_ppm))};
    return {.sample_time = time + rescale(offset, engine_rate, rate, Rounding::nearest),
            .host_time = host_time + since - gained};
}

void Tap::prepare(const Format& format, SampleRate engine_rate) {
    engine_rate_ = engine_rate;
    rate_ = format.rate;
    FrameCount longest = 1;
    for (const TimeRange& window : options_.windows) {
        longest = std::max(longest, window.end - window.start);
    }
    buffer_ = AudioBuffer(format.channels, std::min(longest, options_.buffer_size));
    filled_ = 0;
}

void Tap::write(SampleTime time, ConstAudioView audio, const StreamClock& clock) {
    if (std::exchange(offset_, clock.offset) != clock.offset) {
        flush();
    }
    const std::vector<TimeRange>& windows = options_.windows;
    for (auto window = std::ranges::upper_bound(windows, time, {}, &TimeRange::end);
         window != windows.end() && window->start < time + audio.frames(); ++window) {
        write(*window, time, audio, clock);
    }
}

void Tap::write(const TimeRange& window, SampleTime time, ConstAudioView audio, const StreamClock& clock) {
    const SampleTime end = std::min(time + audio.frames(), window.end);
    for (SampleTime next = std::max(time, window.start); next < end && !closed_;) {
        if (filled_ == 0) {
            start_ = clock.stamp(next, rate_, engine_rate_);
        }
        const FrameCount frames = std::min(end - next, buffer_.frames() - filled_);
        copy(audio.slice(next - time, frames), buffer_.view().after(filled_));
        filled_ += frames;
        next += frames;
        if (filled_ == buffer_.frames() || next == window.end) {
            flush();
        }
    }
}

void Tap::flush() {
    if (const FrameCount frames = std::exchange(filled_, 0); frames > 0) {
        callback_(buffer_.view().first(frames), start_);
    }
}

} // namespace tapline
