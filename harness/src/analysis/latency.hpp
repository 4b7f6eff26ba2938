#pragma once

#include "analysis/clip.hpp"

#include <optional>

namespace tapline::harness {

struct MeasuredLatency {
    /// The lag at which the two signals are most alike.
    std::int64_t frames = 0;
    /// Adding this to `frames` gives the lag to a hundredth of a frame.
    double fraction = 0;
    /// The share of the later signal's energy that a copy at that lag explains.
    double confidence = 0;
    /// No other lag comes close, as one would for a steady tone.
    bool is_distinct = false;
    /// The first lag within 60 dB of the best. For an impulse, it is where the response begins.
    std::int64_t onset = 0;
};

/// Measures how late the loudest wet channel is against the loudest dry one. Returns none if either is silent
/// or not finite.
std::optional<MeasuredLatency> measure_latency(ConstAudioView dry, ConstAudioView wet);

/// A stretch in which the wet signal no longer follows the dry one at the usual lag.
struct LatencyChange {
    /// Where the stretch begins in the later signal.
    FrameCount frame;
    /// The new lag. It is none if the signals are unrelated from there on, or further apart than is searched.
    std::optional<std::int64_t> lag;
};

/// Finds the first stretch of about 2048 frames in which the wet channel has clearly left the lag for another
/// that is not allowed, or has turned from a close copy into something else that is as loud. Both clips are
/// one channel at one rate. An echo, a filter or a steady tone is no such change.
std::optional<LatencyChange> find_latency_change(const Clip& dry, const Clip& wet, std::int64_t lag,
                                                 const std::function<bool(std::int64_t)>& is_allowed);

} // namespace tapline::harness
