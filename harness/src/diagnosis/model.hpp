#pragma once

#include "diagnosis/survey.hpp"

namespace tapline::harness {

/// Where in the golden each actual frame comes from.
struct Warp {
    /// How late frame 0 is, and how much later each frame after it.
    double shift = 0;
    double slope = 0;
    /// Frames inserted at `slip_frame`, or if negative removed.
    std::int64_t slip = 0;
    std::int64_t slip_frame = 0;

    double lag_at(std::int64_t frame) const;
    /// No interpolation is needed, so the samples can be matched exactly.
    bool is_whole() const;

    friend auto operator<=>(const Warp&, const Warp&) = default;
};

/// How one actual channel is made of the golden's.
struct ChannelMap {
    std::size_t source = 0;
    double gain = 1;
    double offset = 0;
    /// The source is silent, so the gain says nothing.
    bool is_silent = false;
};

/// A guess at all that has happened to the audio, but for clipping and for faults at single places.
struct Model {
    Warp warp;
    std::vector<ChannelMap> channels;
};

/// How far the interpolation looks to each side.
inline constexpr std::int64_t interpolation_reach = 16;

/// The golden's channels, warped, for these actual frames.
AudioBuffer warped(const Clip& golden, const Warp& warp, std::int64_t start, std::int64_t frames);

/// Takes out the top of the band, in which no two interpolators agree. The two samples at each end become 0.
void smooth(std::span<float> samples);

} // namespace tapline::harness
