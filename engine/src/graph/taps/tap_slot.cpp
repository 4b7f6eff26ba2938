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

Tap::~Tap() {
    for (std::unique_ptr<Buffer> buffer{buffers_.load()}; buffer;) {
        buffer.reset(buffer->next);
    }
}

Tap::Buffer* Tap::find(const Format& format) const noexcept {
    Buffer* buffer = buffers_;
    while (buffer != nullptr &&
           (buffer->format.rate != format.rate || buffer->format.channels != format.channels)) {
        buffer = buffer->next;
    }
    return buffer;
}

void Tap::prepare(const Format& format, SampleRate engine_rate) {
    if (const Buffer* known = find(format); known != nullptr && known->engine_rate == engine_rate) {
        return;
    }
    FrameCount longest = 1;
    for (const TimeRange& window : options_.windows) {
        longest = std::max(longest, window.end - window.start);
    }
    Buffer* buffer =
        std::make_unique<Buffer>(format, engine_rate,
                                 AudioBuffer(format.channels, std::min(longest, options_.buffer_size)))
            .release();
    while (!buffers_.compare_exchange_weak(buffer->next, buffer)) {
    }
}

void Tap::write(const Format& format, SampleTime time, ConstAudioView audio, const StreamClock& clock) {
    Buffer* buffer = find(format);
    if (buffer != filling_ || time != expected_ || clock.offset != offset_) {
        flush();
    }
    filling_ = buffer;
    expected_ = time + audio.frames();
    offset_ = clock.offset;
    if (buffer == nullptr) {
        return;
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
            start_ = clock.stamp(next, filling_->format.rate, filling_->engine_rate);
        }
        const FrameCount frames = std::min(end - next, filling_->audio.frames() - filled_);
        copy(audio.slice(next - time, frames), filling_->audio.view().after(filled_));
        filled_ += frames;
        next += frames;
        if (filled_ == filling_->audio.frames() || next == window.end) {
            flush();
        }
    }
}

void Tap::flush() {
    if (const FrameCount frames = std::exchange(filled_, 0); frames > 0) {
        callback_(filling_->audio.view().first(frames), start_);
    }
}

} // namespace tapline
