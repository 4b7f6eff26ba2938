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
    stereo,              ///< L R
    three_zero,          ///< L R C
    quad,                ///< L R SL SR
    five_zero,           ///< L R C SL SR
    five_one,            ///< L R C LFE SL SR
    six_one,             ///< L R C LFE BC SL SR
    seven_one,           ///< L R C LFE BL BR SL SR
    two_one,             ///< L R LFE
    three_zero_back,     ///< L R BC
    three_one,           ///< L R C LFE
    four_zero,           ///< L R C BC
    four_one,            ///< L R C LFE BC
    quad_one,            ///< L R LFE SL SR
    six_zero,            ///< L R C BC SL SR
    six_zero_front,      ///< L R LC RC SL SR
    hexagonal,           ///< L R C BL BR BC
    six_one_back,        ///< L R C LFE BL BR BC
    six_one_front,       ///< L R LFE LC RC SL SR
    seven_zero,          ///< L R C BL BR SL SR
    seven_zero_front,    ///< L R C LC RC SL SR
    seven_one_wide,      ///< L R C LFE BL BR LC RC
    seven_one_wide_side, ///< L R C LFE LC RC SL SR
    octagonal,           ///< L R C BL BR BC SL SR
    five_one_two,        ///< L R C LFE SL SR TFL TFR
    five_one_four,       ///< L R C LFE SL SR TFL TFR TBL TBR
    seven_one_two,       ///< L R C LFE BL BR SL SR TFL TFR
    seven_one_four,      ///< L R C LFE BL BR SL SR TFL TFR TBL TBR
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
