#include "alsa/sample_area.hpp"

#include <bit>
#include <cmath>
#include <cstring>

namespace tapline::programs {
namespace {

float decoded(const SampleCoding& coding, const std::byte* bytes) {
    std::uint32_t word = 0;
    std::memcpy(&word, bytes, coding.bytes);
    if (coding.precision == SampleFormat::float32) {
        return std::bit_cast<float>(word);
    }
    word <<= 32 - coding.bits;
    word ^= coding.id == SNDRV_PCM_FORMAT_U8 ? 0x8000'0000U : 0;
    return static_cast<float>(std::bit_cast<std::int32_t>(word)) * 0x1p-31F;
}

void encode(const SampleCoding& coding, float sample, std::byte* bytes) {
    auto word = std::bit_cast<std::uint32_t>(sample);
    if (coding.precision != SampleFormat::float32) {
        const double whole = std::isnan(sample) ? 0 : quantized(sample, coding.precision) * 0x1p31;
        word = std::bit_cast<std::uint32_t>(static_cast<std::int32_t>(whole) >> (32 - coding.bits));
        word ^= coding.id == SNDRV_PCM_FORMAT_U8 ? 0x80U : 0;
    }
    std::memcpy(bytes, &word, coding.bytes);
}

} // namespace

void SampleArea::read(FrameCount first, AudioView audio) const {
    const std::size_t width = audio.channels() / starts.size();
    std::vector<std::byte> bytes(audio.frames().size() * width * coding.bytes);
    for (std::size_t plane = 0; plane < starts.size(); ++plane) {
        memory.read_bytes(starts[plane] + (first.size() * width * coding.bytes), bytes);
        for (std::size_t channel = 0; channel < width; ++channel) {
            for (std::size_t index = channel; float& sample : audio.channel(plane + channel)) {
                sample = decoded(coding, &bytes[index * coding.bytes]);
                index += width;
            }
        }
    }
}

void SampleArea::write(FrameCount first, ConstAudioView audio) const {
    const std::size_t width = audio.channels() / starts.size();
    std::vector<std::byte> bytes(audio.frames().size() * width * coding.bytes);
    for (std::size_t plane = 0; plane < starts.size(); ++plane) {
        for (std::size_t channel = 0; channel < width; ++channel) {
            for (std::size_t index = channel; const float sample : audio.channel(plane + channel)) {
                encode(coding, sample, &bytes[index * coding.bytes]);
                index += width;
            }
        }
        memory.write_bytes(starts[plane] + (first.size() * width * coding.bytes), bytes);
    }
}

} // namespace tapline::programs
