#pragma once

#include "platform/system_library.hpp"

#include <tapline/backends/backends.hpp>

#include <functional>

namespace tapline {

/// Each calls its client on a real-time thread, and may block for ever if its server hangs.
std::unique_ptr<Device> make_alsa_device(const RealDeviceSpec& spec);
std::unique_ptr<Device> make_jack_device(const RealDeviceSpec& spec);
std::unique_ptr<Device> make_pulse_device(const RealDeviceSpec& spec);
std::vector<DeviceListing> list_alsa_devices();
std::vector<DeviceListing> list_jack_devices();
std::vector<DeviceListing> list_pulse_devices();

/// Moves a device's client to an ordinary thread, and puts a deadline on everything that could hang.
std::unique_ptr<Device> make_buffered_device(std::unique_ptr<Device> device, const RealDeviceSpec& spec);

inline constexpr std::chrono::seconds device_patience{3};

/// Runs `work` on a thread of its own, and gives that up if it is not done in time. So `work` must own what
/// it uses.
void within_deadline(std::string_view backend, std::function<void()> work);

[[noreturn]] void throw_device_error(const std::string& message);

} // namespace tapline
