#pragma once

#include <tapline/backends/backends.hpp>

#include <chrono>
#include <functional>
#include <string_view>

/// What every backend shares: a guard against servers that hang, and the way to report a failure.
namespace tapline {

/// How long a device or its server may stay silent before it counts as lost.
inline constexpr std::chrono::seconds device_patience{3};

/// Wraps a backend's device, to move its client to an ordinary thread and to put a deadline on every call.
std::unique_ptr<Device> make_buffered_device(std::unique_ptr<Device> device, const RealDeviceSpec& spec);

/// Makes one device that can be started again of devices that cannot: each start after a stop opens a new
/// one.
std::unique_ptr<Device> make_reopening_device(std::function<std::unique_ptr<Device>()> make);

/// Runs `work` on a thread of its own, and passes on what it throws. After `device_patience` it abandons the
/// thread and throws `device_failed`, so `work` must own all that it uses.
void within_deadline(std::string_view backend, std::function<void()> work);

/// Throws `device_failed`.
[[noreturn]] void throw_device_error(const std::string& message);

} // namespace tapline
