#pragma once

#include "backends/backend_description.hpp"
#include "text/diagnostics.hpp"

#include <tapline/backends/backends.hpp>
#include <tapline/sim/simulator.hpp>

#include <map>

namespace tapline::harness {

/// The two backends that need no sound card.
inline constexpr const char* manual_backend = "manual";
inline constexpr const char* simulator_backend = "sim";

/// Those two, followed by the real backends.
std::vector<std::string> all_backend_names();

/// What drives a render: a loop of render calls, the simulator or a real device.
struct DeviceChoice {
    std::string backend = manual_backend;
    /// A real device's name. For the simulator, a profile that replaces the scenario's own set-up.
    std::string output;
    std::string input;
    bool freewheel = false;

    bool is_device() const { return backend != manual_backend; }
    bool is_simulator() const { return backend == simulator_backend; }
    bool is_real() const { return is_device() && !is_simulator(); }
    /// Whether the backend can run its server as fast as possible.
    bool can_freewheel() const { return tapline::can_freewheel(backend); }

    friend bool operator==(const DeviceChoice&, const DeviceChoice&) = default;
};

/// Reads `manual`, `sim:usb`, `alsa:hw:0` and the like. Throws `std::runtime_error`.
DeviceChoice parse_device(const std::string& spec, const std::string& input);

/// How far a run may be from its golden when the golden was recorded on another device.
struct DeviceBounds {
    /// A host time may be off by this much, plus `host_time_share` of the time elapsed.
    Duration host_time = Duration::seconds(1, 4);
    Duration latency = Duration::seconds(1);

    static constexpr double host_time_share = 0.02;
};

/// A capture stream on the simulator, and the consumer that reads it.
struct CaptureSpec {
    /// A stretch in which the consumer unlocks no fragment.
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
    std::vector<Stall> stalls;
    SampleFormat samples = SampleFormat::float32;
};

/// A scenario's `device` section.
struct DeviceSpec {
    DeviceChoice choice;
    /// Its `period` also serves a real device.
    SimulatorSetup simulator;
    /// The section or its profile gives a period.
    bool has_period = false;
    /// The same for a sample format.
    bool has_sample_format = false;
    /// It may be in frames, so it joins `simulator` only once the rate is known.
    Duration jitter;
    std::optional<CaptureSpec> capture;
    DeviceBounds bounds;
    /// The scenario's results would be different on any device but its own simulator.
    bool needs_simulator = false;

    /// The files that the section reads, as written.
    std::vector<std::string> files;
    /// The simulator's settings in a canonical spelling, which a golden hashes to notice a change.
    std::string text;
    Place place;
    /// Where to report an error, by the name of the field that it blames.
    std::map<std::string, Place> places;
    /// Where each of `simulator.faults` is written.
    std::vector<Place> fault_places;

    Place place_of(const std::string& key) const { return places.contains(key) ? places.at(key) : place; }
};

/// What to open for a choice that is a real device.
RealDeviceSpec real_device(const DeviceChoice& choice, const DeviceSpec& spec, SampleRate rate);

/// The result is exact for a time in seconds. A time in frames counts at `rate`.
std::chrono::nanoseconds in_nanoseconds(Duration time, SampleRate rate);

} // namespace tapline::harness
