#include "expect/signal/steady_tone.hpp"

#include <fmt/format.h>

namespace tapline::harness {

std::optional<Shortfall>
examine_steady_tone(const Clip& channel,
                    const std::function<std::optional<Shortfall>(const Tone&)>& examine) {
    constexpr FrameCount longest_stretch = 65'536;
    for (const Clip& part : channel.split(longest_stretch)) {
        const std::optional<Tone> tone = measure_tone(part);
        if (std::optional<Shortfall> shortfall =
                tone ? examine(*tone) : Shortfall{"it has no steady tone to measure"}) {
            shortfall->frame = part.start().count();
            shortfall->words +=
                part.frames() == channel.frames() ? "" : fmt::format(", from frame {} on", *shortfall->frame);
            return shortfall;
        }
    }
    return std::nullopt;
}

} // namespace tapline::harness
