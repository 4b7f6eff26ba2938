#pragma once

#include <tapline/device/device.hpp>

#include <memory>

namespace tapline {

struct RealDeviceSpec {
    /// "alsa", "jack" or "pulse".
    std::string backend;
    /// An ALSA PCM, a PulseAudio sink or source, or a pattern for JACK ports. Empty for the default; an ALSA
    /// input defaults to the output's PCM.
    std::string output;
    std::string input;
    /// A wish. JACK has its own.
    FrameCount period = 1024;
    /// How far ahead of the device its client works, on a thread of its own. It is at least two periods.
    std::chrono::milliseconds buffering{100};
    /// JACK alone: the whole server runs as fast as it can.
    bool freewheel = false;
};

/// The backend's library is loaded here. Throws `device_failed`, naming the package if that is missing.
/// No call of the device waits more than a few seconds, and one that stops calling back is reported lost.
std::unique_ptr<Device> make_real_device(const RealDeviceSpec& spec);

struct DeviceListing {
    /// As `RealDeviceSpec` takes it.
    std::string name;
    std::string description;
    bool plays = false;
    bool captures = false;
};

std::vector<std::string> backend_names();
/// Throws `device_failed` if the backend or its server is not there.
std::vector<DeviceListing> list_devices(const std::string& backend);

} // namespace tapline
