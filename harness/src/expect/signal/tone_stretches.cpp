#include "expect/signal/tone_stretches.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

double most_stretch_frames(const Clip& channel) {
    // This bounds the memory.
    constexpr FrameCount longest = 1U << 20U;
    return static_cast<double>(std::min(channel.frames(), longest).count());
}

} // namespace

ToneSpectrum survey_of(const Clip& channel) {
    return ToneSpectrum(channel.part(0, std::min<FrameCount>(channel.frames(), 4 * channel.rate().hz())));
}

bool can_resolve(const Clip& channel, double spacing) {
    return ToneSpectrum::frames_to_resolve(spacing, channel.rate()) <= most_stretch_frames(channel);
}

std::string spell_length_to_resolve(double spacing) {
    constexpr SampleRate any_rate;
    const double seconds = ToneSpectrum::frames_to_resolve(spacing, any_rate) / any_rate.as_double();
    return fmt::format("{} s", std::ceil(seconds * 101) / 100);
}

std::optional<Shortfall>
examine_tone_stretches(const Clip& channel, double spacing,
                       const std::function<std::optional<Shortfall>(const ToneSpectrum&)>& examine) {
    // A stretch says little about its own ends. Half the window at most keeps those ends short.
    const double usual = std::min(most_stretch_frames(channel) / 2, 65'536.0);
    const double needed =
        std::min(ToneSpectrum::frames_to_resolve(spacing, channel.rate()), most_stretch_frames(channel));
    const auto length = static_cast<std::int64_t>(std::ceil(std::max(usual, needed)));
    const std::int64_t room = channel.frames().count() - length;
    const std::int64_t steps = ((4 * room) + length - 1) / length;
    for (std::int64_t step = 0; step <= steps; ++step) {
        const Clip stretch = channel.part(room * step / std::max<std::int64_t>(steps, 1), length);
        if (std::optional<Shortfall> shortfall = examine(ToneSpectrum(stretch))) {
            shortfall->frame = stretch.start().count();
            shortfall->words += step == 0 ? "" : fmt::format(", from frame {} on", *shortfall->frame);
            return shortfall;
        }
    }
    return std::nullopt;
}

std::string spell_pitch(double hertz) {
    return fmt::format("{} Hz", std::round(hertz * 10) / 10);
}

} // namespace tapline::harness
