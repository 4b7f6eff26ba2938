#pragma once

#include "analysis/clip.hpp"

#include <tapline/harness/failure.hpp>

#include <array>

namespace tapline::harness {

struct Axis {
    const char* quantity;
    /// "s", "Hz", "dB", or empty for a plain number. Hertz are drawn on a logarithmic scale.
    const char* unit;
};

inline constexpr Axis time_axis{"time", "s"};
inline constexpr Axis frequency_axis{"frequency", "Hz"};
inline constexpr Axis level_axis{"level", "dB"};
inline constexpr Axis gain_axis{"gain", "dB"};

struct Curve {
    std::string name;
    /// Each is x and y. A y that is not finite leaves a gap.
    std::vector<std::array<double, 2>> points;
};

struct Plot {
    std::string title;
    Axis x;
    Axis y;
    std::vector<Curve> curves;
};

/// The plots that show one cause.
struct Picture {
    std::vector<Plot> plots;
};

Cause with_picture(Cause cause, std::vector<Plot> plots);

/// The samples of one channel of the clip, drawn `late` frames after their own time.
Curve waveform_of(std::string name, const Clip& clip, std::size_t channel, std::int64_t start,
                  std::int64_t frames, std::int64_t late = 0);

/// Spells a frequency to two digits, such as "440 Hz" or "1.2 kHz".
std::string in_hertz(double hertz);
/// Spells a time to three digits, such as "5.8 ms" or "1.25 s".
std::string in_seconds(double seconds);

} // namespace tapline::harness
