#pragma once

#include "text/diagnostics.hpp"

#include <tapline/backends/backends.hpp>
#include <tapline/sim/simulator.hpp>

#include <map>

namespace tapline::harness {

/// What drives a render.
struct DeviceChoice {
    std::string backend = "manual";
    /// A real device's names; or a profile that takes the place of the scenario's simulator.
    std::string output;
    std::string input;
    bool freewheel = false;

    bool is_device() const { return backend != "manual"; }
    bool is_real() const { return is_device() && backend != "sim"; }

    friend bool operator==(const DeviceChoice&, const DeviceChoice&) = default;
};

/// Reads `manual`, `sim:usb`, `alsa:hw:0` and the like. Throws `std::runtime_error`.
DeviceChoice parse_device(const std::string& spec, const std::string& input);

/// How far another device than the golden's may be from it.
struct DeviceBounds {
    /// Beside `host_time_share` of the time elapsed.
    Duration host_time = Duration::seconds(1, 4);
    Duration latency = Duration::seconds(1);

    static constexpr double host_time_share = 0.02;
};

/// A capture stream on the simulator, and the consumer that reads it.
struct CaptureSpec {
    struct Stall {
        Duration at;
        Duration length;
    };

    Duration fragment{256};
    std::size_t fragments = 4;
    bool low_latency = false;
    Duration watchdog = Duration::seconds(1, 1000);
    /// How long each data callback takes.
    Duration callback_time;
    /// While it unlocks nothing.
    std::vector<Stall> stalls;
};

struct DeviceSpec {
    DeviceChoice choice;
    SimulatorSetup simulator;
    bool has_period = false;
    Duration jitter;
    std::optional<CaptureSpec> capture;
    DeviceBounds bounds;
    /// Its results would be different on any other device.
    bool needs_simulator = false;

    /// The files that it reads, as written.
    std::vector<std::string> files;
    /// The settings that bear on the golden, spelt one way.
    std::string text;
    Place place;
    std::map<std::string, Place> places;

    Place place_of(const std::string& key) const { return places.contains(key) ? places.at(key) : place; }
};

RealDeviceSpec real_device(const DeviceChoice& choice, const DeviceSpec& spec, SampleRate rate);

/// Exact for a time in seconds; frames count at `rate`.
std::chrono::nanoseconds in_nanoseconds(Duration time, SampleRate rate);

} // namespace tapline::harness
