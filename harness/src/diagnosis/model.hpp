#pragma once

#include "diagnosis/survey.hpp"

namespace tapline::harness {

inline constexpr double steepest_drift = 0.005;

/// Where in the golden each actual frame comes from.
struct Warp {
    /// How many frames late frame 0 is, and how much that lag grows with each frame.
    double shift = 0;
    double slope = 0;
    /// The number of frames inserted at `slip_frame`, or if negative removed there.
    std::int64_t slip = 0;
    std::int64_t slip_frame = 0;

    double lag_at(std::int64_t frame) const;
    /// Whether every lag is a whole number of frames, so that samples can be matched without interpolation.
    bool is_whole() const;
    /// Whether the lag changes too fast to be the drift of a clock.
    bool is_other_speed() const { return slope > steepest_drift || slope < -steepest_drift; }

    friend auto operator<=>(const Warp&, const Warp&) = default;
};

/// How one actual channel is made: the golden's channel `source`, times `gain`, plus `offset`.
struct ChannelMap {
    std::size_t source = 0;
    double gain = 1;
    double offset = 0;
    /// The source is silent, so the gain says nothing.
    bool is_silent = false;
    /// How many frames later this channel is than the warp says.
    double lateness = 0;

    friend bool operator==(const ChannelMap&, const ChannelMap&) = default;
};

/// A guess at what has happened to the audio as a whole. `verify` adds clipping, clicks and dropouts.
struct Model {
    Warp warp;
    std::vector<ChannelMap> channels;

    friend bool operator==(const Model&, const Model&) = default;
};

/// How far the interpolation looks to each side.
inline constexpr std::int64_t interpolation_reach = 16;

/// The golden's audio as the warp would place it at these frames of the actual audio.
AudioBuffer warped(const Clip& golden, const Warp& warp, std::int64_t start, std::int64_t frames);

/// A lowpass filter for the top of the band, where no two interpolators agree. The two samples at each end
/// become 0.
void smooth(std::span<float> samples);

} // namespace tapline::harness
