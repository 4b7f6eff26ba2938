#include <tapline/core/wording.hpp>
#include <tapline/sim/simulator.hpp>

#include <fmt/format.h>

namespace tapline {

std::vector<std::string> simulator_profiles() {
    return {"usb", "bluetooth", "phone"};
}

SimulatorSetup simulator_profile(std::string_view name) {
    using std::chrono::microseconds;
    const std::string lower = lowercase(name);
    if (lower == "usb") {
        return {.rate = SampleRate{48000},
                .channels = 2,
                .samples = SampleFormat::int24,
                .period = Duration{128},
                .output_latency = Duration{192},
                .input_latency = Duration{96},
                .drift_ppm = 20,
                .jitter = microseconds{50}};
    }
    if (lower == "bluetooth") {
        return {.rate = SampleRate{16000},
                .channels = 1,
                .samples = SampleFormat::int16,
                .period = Duration{240},
                .shortest_period = Duration{120},
                .output_latency = Duration{2400},
                .input_latency = Duration{800},
                .drift_ppm = -80,
                .jitter = microseconds{2000}};
    }
    if (lower == "phone") {
        return {.rate = SampleRate{48000},
                .channels = 2,
                .samples = SampleFormat::int16,
                .period = Duration{480},
                .shortest_period = Duration{192},
                .output_latency = Duration{960},
                .input_latency = Duration{480},
                .drift_ppm = 35,
                .jitter = microseconds{500}};
    }
    throw Error(ErrorCode::invalid_value,
                fmt::format("unknown profile '{}'; {}", name, suggest(name, simulator_profiles())),
                "profile");
}

} // namespace tapline
