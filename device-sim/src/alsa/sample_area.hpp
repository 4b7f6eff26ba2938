#pragma once

#include "clock/calls/program_memory.hpp"

#include <tapline/device/device.hpp>

#include <sound/asound.h>

#include <array>
#include <vector>

namespace tapline::programs {

/// One of the sample formats that the card takes. All are little-endian.
struct SampleCoding {
    int id;
    const char* name;
    SampleFormat precision;
    /// The bytes that a sample takes, and the bits of those that count.
    std::size_t bytes;
    unsigned bits;
};

inline constexpr std::array<SampleCoding, 7> sample_codings{{
    {SNDRV_PCM_FORMAT_S8, "S8", SampleFormat::int8, 1, 8},
    {SNDRV_PCM_FORMAT_U8, "U8", SampleFormat::int8, 1, 8},
    {SNDRV_PCM_FORMAT_S16_LE, "S16_LE", SampleFormat::int16, 2, 16},
    {SNDRV_PCM_FORMAT_S24_LE, "S24_LE", SampleFormat::int24, 4, 24},
    {SNDRV_PCM_FORMAT_S32_LE, "S32_LE", SampleFormat::int32, 4, 32},
    {SNDRV_PCM_FORMAT_FLOAT_LE, "FLOAT_LE", SampleFormat::float32, 4, 32},
    {SNDRV_PCM_FORMAT_S24_3LE, "S24_3LE", SampleFormat::int24, 3, 24},
}};

/// Samples in a program's memory. Reading and writing may throw `BadAddress`.
struct SampleArea {
    ProgramMemory memory;
    SampleCoding coding;
    /// One address for interleaved samples, or one for each channel.
    std::vector<Address> starts;

    /// Both begin at the area's frame `first`.
    void read(FrameCount first, AudioView audio) const;
    void write(FrameCount first, ConstAudioView audio) const;
};

} // namespace tapline::programs
