#pragma once

#include <tapline/backends/backends.hpp>

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tapline {

/// All that the rest of the project knows of one audio system. Each backend fills this in, in its own folder.
struct BackendDescription {
    /// The word that `--device` and `RealDeviceSpec::backend` take.
    std::string_view name;
    /// One line for a reference table.
    std::string_view help;
    /// What may follow the name in a device's spec, as "PCM" does in `alsa[:PCM]`.
    std::string_view argument;
    /// The Debian package that a build needs to include this backend.
    std::string_view package;
    bool can_freewheel = false;

    // Both functions are null in a build without the backend. They throw `device_failed`, and they and the
    // device may block for ever if a server hangs. `make_real_device` and `list_devices` add the deadline.

    /// Makes a device that calls its client on a real-time thread.
    std::unique_ptr<Device> (*make_device)(const RealDeviceSpec&) = nullptr;
    std::vector<DeviceListing> (*list_devices)() = nullptr;

    bool is_built_in() const { return make_device != nullptr; }
};

/// Returns every backend, built in or not, in the order that help texts show them.
std::span<const BackendDescription> all_backends();
/// Returns null if no backend has this name.
const BackendDescription* find_backend(std::string_view name);

/// Returns each way to name a real device, such as "jack[:PORTS]" and "jack:freewheel".
std::vector<std::string> device_spec_forms();

/// Whether there is a backend of this name, and it can run faster than real time.
bool can_freewheel(std::string_view backend);
/// Returns the names of the backends that can, joined by "and" for a message.
std::string freewheeling_backends();

} // namespace tapline
