#include <tapline/capture/sound_format.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace tapline {
namespace {

/// The sample's bits. This does not go through `quantized`, since a float cannot hold the largest 32-bit
/// value.
std::uint32_t bits_of_sample(float sample, SampleFormat samples, std::size_t width) noexcept {
    if (samples == SampleFormat::float32) {
        return std::bit_cast<std::uint32_t>(sample);
    }
    const auto steps = static_cast<double>(std::uint32_t{1} << ((8 * width) - 1));
    const double step = std::isnan(sample) ? 0 : std::floor((sample * steps) + 0.5);
    return static_cast<std::uint32_t>(static_cast<std::int32_t>(std::clamp(step, -steps, steps - 1)));
}

} // namespace

std::size_t SoundFormat::bytes_per_sample() const noexcept {
    constexpr std::array<std::size_t, 5> widths{4, 4, 3, 2, 1};
    return widths[static_cast<std::size_t>(samples)];
}

std::chrono::nanoseconds SoundFormat::time_of(FrameCount frames) const noexcept {
    return elapsed_at(SampleTime{frames}, format.rate);
}

FrameCount SoundFormat::frames_in_time(std::chrono::nanoseconds time) const noexcept {
    return Duration::seconds(time.count(), std::nano::den).frames(format.rate);
}

void pack_samples(ConstAudioView audio, SampleFormat samples, std::span<std::byte> bytes) noexcept {
    const std::size_t width = SoundFormat{.samples = samples}.bytes_per_sample();
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        for (std::size_t at = channel * width; const float sample : audio.channel(channel)) {
            const std::uint32_t bits = bits_of_sample(sample, samples, width);
            for (std::size_t byte = 0; byte < width; ++byte) {
                bytes[at + byte] = static_cast<std::byte>(bits >> (8 * byte));
            }
            at += audio.channels() * width;
        }
    }
}

} // namespace tapline
