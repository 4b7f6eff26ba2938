#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <optional>

namespace tapline {

struct MeasuredLatency {
    /// The lag at which the two signals are most alike.
    std::int64_t frames = 0;
    /// What to add for the lag between frames, to a hundredth.
    double fraction = 0;
    /// The share of the later signal's energy that a copy at that lag explains.
    double confidence = 0;
    /// No other lag comes close, as one would for a steady tone.
    bool is_distinct = false;
    /// The first lag within 60 dB of the best. For an impulse, it is where the response begins.
    std::int64_t onset = 0;
};

/// Between the loudest channel of each. None if either is silent or not finite.
std::optional<MeasuredLatency> measure_latency(ConstAudioView dry, ConstAudioView wet);

} // namespace tapline
