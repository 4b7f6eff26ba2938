#pragma once

#include <tapline/device/device.hpp>

#include <optional>

namespace tapline {

/// The size of one cycle, and when it came.
struct CallbackTiming {
    FrameCount frames;
    std::chrono::nanoseconds host_time{0};

    friend bool operator==(const CallbackTiming&, const CallbackTiming&) = default;
};

/// What `probe` has measured.
struct ProbeResult {
    /// The format that the device reports, with Tapline's own buffering taken out.
    DeviceFormat format;
    /// Frames for each second of host time, by least squares over the callbacks; gaps do not count.
    double true_rate = 0;
    double drift_ppm = 0;
    /// How far the callbacks came from the times that the true rate gives them, in seconds.
    double rms_jitter = 0;
    double worst_jitter = 0;
    int xruns = 0;
    /// How much later a burst of noise came back. It is unset if the input did not clearly hear that within a
    /// second.
    std::optional<FrameCount> round_trip;
    /// Every callback, with the gaps taken out, as `SimulatorSetup::replay` takes them.
    std::vector<CallbackTiming> callbacks;
};

/// Opens the device, runs it for this long and stops it, while the calling thread waits. With an input
/// channel, it plays a burst of noise at -20 dB. Throws `device_failed`, also if the device is lost, changes
/// its rate, or makes too few callbacks to measure.
ProbeResult probe(Device& device, const DeviceRequest& request, Duration length);

} // namespace tapline
