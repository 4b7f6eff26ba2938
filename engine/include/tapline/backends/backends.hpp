#pragma once

#include <tapline/device/device.hpp>

#include <chrono>
#include <memory>
#include <string>
#include <vector>

/// Real audio devices, through ALSA, JACK or PulseAudio.
namespace tapline {

/// Which real device to open, and how.
struct RealDeviceSpec {
    /// One of `backend_names()`: "alsa", "jack" or "pulse".
    std::string backend;
    /// The devices to play on and to capture from: an ALSA PCM, a PulseAudio sink or source, or a pattern for
    /// JACK ports. An empty name means the default device, except that ALSA's input defaults to the output's
    /// PCM.
    std::string output;
    std::string input;
    /// The frames to ask for in each callback. ALSA takes the nearest that it can, and JACK keeps its
    /// server's.
    FrameCount period = 1024;
    /// How far ahead of the device its client works, on an ordinary thread. It is raised to two periods if it
    /// is less, and it adds to the output latency.
    std::chrono::milliseconds buffering{100};
    /// Makes the whole server run as fast as it can, in place of real time. Only JACK can do this.
    bool freewheel = false;
};

/// [setup] Makes a device that is not yet open. Throws `device_failed` if the backend is unknown, is not
/// built in, or is asked to freewheel and cannot. The device's `open` loads the backend's library, and throws
/// `device_failed` naming the package if that is missing. No call of the device waits more than a few
/// seconds, and a device that stops calling back is reported as lost. `stop` closes the device, and a later
/// `start` opens it again, with its time at 0.
std::unique_ptr<Device> make_real_device(const RealDeviceSpec& spec);

struct DeviceListing {
    /// The name to give as a `RealDeviceSpec`'s `output` or `input`.
    std::string name;
    std::string description;
    bool plays = false;
    bool captures = false;
};

/// Returns the name of every backend in alphabetical order, whether or not it is built in. Any thread may
/// call it.
std::vector<std::string> backend_names();
/// [setup] Asks a backend for its devices, and waits a few seconds at most. Throws `device_failed` if the
/// backend is unknown or not built in, if its library is missing, or if its server does not answer.
std::vector<DeviceListing> list_devices(const std::string& backend);

} // namespace tapline
