#include "scenario/model/device_spec.hpp"

#include "scenario/model/timing_profile.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {

std::vector<std::string> all_backend_names() {
    std::vector<std::string> names = backend_names();
    names.insert(names.begin(), {manual_backend, simulator_backend});
    return names;
}

DeviceChoice parse_device(const std::string& spec, const std::string& input) {
    const std::size_t colon = std::min(spec.find(':'), spec.size());
    DeviceChoice choice{.backend = lowercase(spec.substr(0, colon)),
                        .output = spec.substr(std::min(colon + 1, spec.size())),
                        .input = input};
    const std::vector<std::string> names = all_backend_names();
    if (std::ranges::count(names, choice.backend) == 0) {
        throw std::runtime_error(
            fmt::format("unknown device '{}'; {}", spec, suggest(choice.backend, names)));
    }
    if ((!choice.is_device() && !choice.output.empty()) || (!choice.is_real() && !input.empty())) {
        throw std::runtime_error(
            fmt::format("{} has no devices to name; leave out the name, and --device-input", choice.backend));
    }
    if (choice.can_freewheel() && choice.output == "freewheel") {
        choice = {.backend = choice.backend, .input = input, .freewheel = true};
    }
    if (choice.is_simulator() && !choice.output.empty()) {
        // Loading it here reports a bad profile once, as a mistake in the command and not in each scenario.
        load_profile(choice.output);
    }
    return choice;
}

RealDeviceSpec real_device(const DeviceChoice& choice, const DeviceSpec& spec, SampleRate rate) {
    RealDeviceSpec real{.backend = choice.backend,
                        .output = choice.output,
                        .input = choice.input,
                        .freewheel = choice.freewheel};
    // A period that was written for the simulator is not used, since it may be too short for a real device.
    if (spec.has_period && spec.choice.is_real()) {
        real.period = spec.simulator.period.frames(rate);
    }
    return real;
}

std::chrono::nanoseconds in_nanoseconds(Duration time, SampleRate rate) {
    return time.denominator() == 0
               ? elapsed_at(SampleTime{time.numerator()}, rate)
               : std::chrono::nanoseconds{time.frames(SampleRate{std::nano::den}).count()};
}

} // namespace tapline::harness
