#include "graph/tap_slot.hpp"

#include <algorithm>
#include <utility>

namespace tapline {

void Tap::prepare(const Format& format) {
    rate_ = format.rate;
    FrameCount longest = 1;
    for (const TimeRange& window : options_.windows) {
        longest = std::max(longest, window.end - window.start);
    }
    buffer_ = AudioBuffer(format.channels, std::min(longest, options_.buffer_size));
    filled_ = 0;
}

void Tap::write(SampleTime time, ConstAudioView audio) {
    const std::vector<TimeRange>& windows = options_.windows;
    for (auto window = std::ranges::upper_bound(windows, time, {}, &TimeRange::end);
         window != windows.end() && window->start < time + audio.frames(); ++window) {
        write(*window, time, audio);
    }
}

void Tap::write(const TimeRange& window, SampleTime time, ConstAudioView audio) {
    const SampleTime end = std::min(time + audio.frames(), window.end);
    for (SampleTime next = std::max(time, window.start); next < end && !closed_;) {
        if (filled_ == 0) {
            start_ = next;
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
        callback_(buffer_.view().first(frames),
                  {.sample_time = start_, .host_time = elapsed_at(start_, rate_)});
    }
}

} // namespace tapline
