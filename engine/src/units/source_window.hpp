#pragma once

#include <tapline/unit/render_context.hpp>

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

    /// Silences the output outside the window and returns the part inside.
    /// A source that starts at 0 also sounds before it, where only a converter's leading frames lie.
    Part cut(const RenderContext& context) const noexcept {
        const AudioView out = context.output();
        const FrameCount wait = start == SampleTime{0} ? 0 : start - context.time();
        const auto first = std::clamp<FrameCount>(wait, 0, out.frames());
        const auto last = std::clamp<FrameCount>(end - context.time(), first, out.frames());
        silence(out.first(first));
        silence(out.after(last));
        return {.time = context.time() + first, .audio = out.slice(first, last - first)};
    }
};

} // namespace tapline::units
