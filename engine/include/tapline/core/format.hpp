#pragma once

#include <tapline/core/time.hpp>

#include <string>
#include <vector>

namespace tapline {

inline constexpr std::size_t max_channels = 64;

/// Which speaker each channel is for.
enum class ChannelLayout : std::uint8_t {
    /// That of the channel count: mono, stereo, quad or 5.1, and otherwise discrete.
    usual,
    /// No speakers: channels pair up in order.
    discrete,
    mono,
    stereo,     ///< L R
    three_zero, ///< L R C
    quad,       ///< L R SL SR
    five_zero,  ///< L R C SL SR
    five_one,   ///< L R C LFE SL SR
    six_one,    ///< L R C LFE BC SL SR
    seven_one,  ///< L R C LFE BL BR SL SR
};

/// By `ChannelLayout`, as scenarios write them: "stereo", "5.1".
std::vector<std::string> channel_layout_names();
std::string to_string(ChannelLayout layout);
/// 0 for a layout that fits any count.
std::size_t channel_count(ChannelLayout layout) noexcept;

/// The shape of a stream. Samples are always 32-bit floats, one array a channel.
struct Format {
    SampleRate rate;
    std::size_t channels = 1;
    ChannelLayout layout = ChannelLayout::usual;

    /// The layout that holds: never `usual`, which also stands in for one of another channel count.
    ChannelLayout speakers() const noexcept;

    friend bool operator==(const Format& a, const Format& b) {
        return a.rate == b.rate && a.channels == b.channels && a.speakers() == b.speakers();
    }
};

/// "44100 Hz, 2 channels"
std::string to_string(const Format& format);

/// Throws `invalid_format` unless the rate and the channel count are within their limits.
void require_valid(const Format& format);

} // namespace tapline
