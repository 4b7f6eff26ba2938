#pragma once

#include <tapline/device/device.hpp>

#include <optional>

namespace tapline {

struct CallbackTiming {
    FrameCount frames;
    std::chrono::nanoseconds host_time{0};

    friend bool operator==(const CallbackTiming&, const CallbackTiming&) = default;
};

struct ProbeResult {
    /// As the device reports it, with Tapline's own buffering taken out.
    DeviceFormat format;
    /// Frames for each second of host time, by least squares over the callbacks; gaps do not count.
    double true_rate = 0;
    double drift_ppm = 0;
    /// How far the callbacks lie from that line, in seconds.
    double rms_jitter = 0;
    double worst_jitter = 0;
    int xruns = 0;
    /// Where a burst of noise came back. None if the input did not clearly hear it within a second.
    std::optional<FrameCount> round_trip;
    /// With the gaps taken out.
    std::vector<CallbackTiming> callbacks;
};

/// Opens the device, runs it for this long and stops it. With an input channel, it plays a burst of noise
/// at -20 dB. Throws `device_failed`.
ProbeResult probe(Device& device, const DeviceRequest& request, Duration length);

} // namespace tapline
