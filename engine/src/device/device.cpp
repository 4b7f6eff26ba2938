#include <tapline/device/device.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <thread>

namespace tapline {

std::vector<std::string> sample_format_names() {
    return {"float32", "int32", "int24", "int16", "int8"};
}

float quantized(float sample, SampleFormat format) noexcept {
    if (format == SampleFormat::float32) {
        return sample;
    }
    constexpr std::array steps_by_format{0.0, 0x1p31, 0x1p23, 0x1p15, 0x1p7};
    const double steps = steps_by_format[static_cast<std::size_t>(format)];
    // The largest 32-bit value would round up to 1 as a float.
    return std::min(
        static_cast<float>(std::clamp(std::floor((sample * steps) + 0.5), -steps, steps - 1) / steps),
        1 - 0x1p-24F);
}

std::string_view to_string(DeviceEvent::Kind kind) {
    constexpr std::array<std::string_view, 10> names{
        "xrun",           "overrun",           "rate_change",
        "channel_change", "device_disconnect", "device_reconnect",
        "device_lost",    "start_failed",      "device_suspend",
        "device_resume"};
    return names.at(static_cast<std::size_t>(kind));
}

void Device::wait() {
    std::this_thread::sleep_for(std::chrono::milliseconds{2});
}

std::chrono::nanoseconds Device::now() const noexcept {
    return std::chrono::steady_clock::now().time_since_epoch();
}

} // namespace tapline
