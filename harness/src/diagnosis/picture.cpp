#include "diagnosis/picture.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::harness {

Cause with_picture(Cause cause, std::vector<Plot> plots) {
    cause.picture = std::make_shared<Picture>(Picture{std::move(plots)});
    return cause;
}

Curve waveform_of(std::string name, const Clip& clip, std::size_t channel, std::int64_t start,
                  std::int64_t frames, std::int64_t late) {
    Curve curve{.name = std::move(name)};
    const AudioBuffer audio = clip.read(start, frames);
    for (std::int64_t frame = start + late; const float sample : audio.channel(channel)) {
        curve.points.push_back({static_cast<double>(frame++) / clip.rate().as_double(), sample});
    }
    return curve;
}

std::string in_hertz(double hertz) {
    const double step = std::pow(10, std::floor(std::log10(std::max(hertz, 10.0))) - 1);
    const double rounded = std::round(hertz / step) * step;
    return rounded < 1000 ? fmt::format("{:g} Hz", rounded) : fmt::format("{:g} kHz", rounded / 1000);
}

std::string in_seconds(double seconds) {
    if (seconds > 0 && seconds < 0.1) {
        return fmt::format("{:.2g} ms", seconds * 1000);
    }
    return seconds < 100 ? fmt::format("{:.3g} s", seconds) : fmt::format("{:.0f} s", seconds);
}

} // namespace tapline::harness
