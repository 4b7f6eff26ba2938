#pragma once

#include <tapline/core/time.hpp>

#include <string>

namespace tapline {

inline constexpr std::size_t max_channels = 64;

/// The shape of a stream. Samples are always 32-bit floats, one array a channel.
struct Format {
    SampleRate rate;
    std::size_t channels = 1;

    friend bool operator==(const Format&, const Format&) = default;
};

/// "44100 Hz, 2 channels"
std::string to_string(const Format& format);

/// Throws `invalid_format` unless the rate and the channel count are within their limits.
void require_valid(const Format& format);

} // namespace tapline
