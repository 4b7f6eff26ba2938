#pragma once

/// \file
/// Audio as the bytes that a file or a network takes, and conversion between its frames, bytes and time:
///
///     const SoundFormat cd{{SampleRate{44100}, 2}, SampleFormat::int16};
///     const std::size_t bytes = cd.bytes_of(cd.frames_in_time(std::chrono::milliseconds{10})); // 1764
///
/// These are plain values. Nothing here allocates, locks or throws, so any thread may use it.

#include <tapline/device/device.hpp>

namespace tapline {

/// Frames of adjacent samples, each little-endian and with no padding. Integers are signed, so one of 24 bits
/// takes three bytes and silence is zeros. The format must be valid.
struct SoundFormat {
    Format format;
    SampleFormat samples = SampleFormat::float32;

    /// The size of one sample, from 1 to 4.
    std::size_t bytes_per_sample() const noexcept;
    /// The size of one sample of every channel.
    std::size_t bytes_per_frame() const noexcept { return bytes_per_sample() * format.channels; }

    /// The size of this many frames, which must not be negative.
    std::size_t bytes_of(FrameCount frames) const noexcept { return frames.size() * bytes_per_frame(); }
    /// How many whole frames the bytes hold.
    FrameCount frames_in_bytes(std::size_t bytes) const noexcept { return bytes / bytes_per_frame(); }
    /// How long the frames last, to the nearest nanosecond.
    std::chrono::nanoseconds time_of(FrameCount frames) const noexcept;
    /// The nearest number of frames, with halves rounded up.
    FrameCount frames_in_time(std::chrono::nanoseconds time) const noexcept;

    friend bool operator==(const SoundFormat&, const SoundFormat&) = default;
};

/// Whole frames in a `SoundFormat`, which someone else owns.
struct SoundBytes {
    std::span<const std::byte> bytes;
    FrameCount frames;
};

/// Writes the audio as a `SoundFormat` with these samples lays it out, for which `bytes` must have room. An
/// integer is rounded and clipped as by `quantized`, and is 0 for a NaN.
void pack_samples(ConstAudioView audio, SampleFormat samples, std::span<std::byte> bytes) noexcept;

} // namespace tapline
