#pragma once

/// \file
/// A tap listens to a node's output, and gets it in buffers of one size:
///
///     node.install_tap(0, {.buffer_size = 1024}, [](ConstAudioView audio, const Timestamp& time) { ... });

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/format.hpp>

#include <functional>
#include <optional>

namespace tapline {

/// How the engine's frames lie on a device's clock and on the host's. By default both start at 0.
struct StreamClock {
    /// Added to the engine's frame to give the sample time. A change is a discontinuity, and ends a tap's
    /// buffer.
    FrameCount offset;
    /// One of the engine's frames, and its host time.
    SampleTime frame;
    std::chrono::nanoseconds host_time{0};
    /// How much faster than host time the device's clock runs, in parts per million.
    double drift_ppm = 0;

    /// [any thread] The timestamp of the frame `time` of a bus that runs at `rate`.
    Timestamp stamp(SampleTime time, SampleRate rate, SampleRate engine_rate) const noexcept;
};

struct TapOptions {
    /// The frames in every buffer but the last, whatever the size of the render calls.
    FrameCount buffer_size = 4096;
    /// Becomes the bus's format. A bus that is connected takes only the format it has.
    std::optional<Format> format;
    /// The frames that the tap sees, at the bus's rate and in order. Each window ends with a buffer.
    std::vector<TimeRange> windows{TimeRange{}};
};

/// Receives a buffer, valid for the call, and the time of its first frame. It runs on the thread that
/// renders, except for a partial buffer at the end, which runs on the one that stops, resets or removes.
/// If it throws while rendering, the render fails with `callback_failed`.
using TapCallback = std::function<void(ConstAudioView, const Timestamp&)>;

} // namespace tapline
