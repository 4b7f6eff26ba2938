#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <algorithm>

namespace tapline::units {

/// The frames in which a source sounds.
struct SourceWindow {
    SampleTime start;
    SampleTime end = SampleTime::never();

    struct Part {
        SampleTime time;
        AudioView audio;
    };

    /// Whether these frames lie wholly outside the window.
    bool misses(SampleTime time, FrameCount frames) const noexcept {
        return time >= end || (start != SampleTime{0} && time + frames <= start);
    }

    bool covers(SampleTime time, FrameCount frames) const noexcept {
        return time >= start && time + frames <= end;
    }

    /// Silences the output outside the window and returns the part inside.
    /// A source that starts at 0 also sounds before it, where only a converter's leading frames lie.
    Part cut(SampleTime time, AudioView out) const noexcept {
        if (covers(time, out.frames())) {
            return {.time = time, .audio = out};
        }
        const FrameCount wait = start == SampleTime{0} ? 0 : start - time;
        const auto first = std::clamp<FrameCount>(wait, 0, out.frames());
        const auto last = std::clamp<FrameCount>(end - time, first, out.frames());
        silence(out.first(first));
        silence(out.after(last));
        return {.time = time + first, .audio = out.slice(first, last - first)};
    }
};

} // namespace tapline::units
