#pragma once

/// \file
/// The rate and the channels of a stream, as in `Format{SampleRate{48000}, 2}`. Any thread may call these
/// functions. Those that are `noexcept` may be used while rendering, and the others may allocate.

#include <tapline/core/time.hpp>

#include <string>
#include <vector>

namespace tapline {

inline constexpr std::size_t max_channels = 64;

/// Which speaker each channel is for.
enum class ChannelLayout : std::uint8_t {
    /// The usual layout for the channel count: mono, stereo, quad or 5.1, and otherwise discrete.
    usual,
    /// The channels are for no speakers, so they are mixed to another format by their order.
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

/// The name of each layout as scenarios write it, such as "stereo" or "5.1", in the order of the enumerators.
std::vector<std::string> channel_layout_names();
/// One layout's name.
std::string to_string(ChannelLayout layout);
/// How many channels the layout has, or 0 for `usual` and `discrete`, which fit any count.
std::size_t channel_count(ChannelLayout layout) noexcept;

/// The shape of a stream. Samples are always 32-bit floats, one array a channel.
struct Format {
    SampleRate rate;
    std::size_t channels = 1;
    ChannelLayout layout = ChannelLayout::usual;

    /// The layout in effect, which is never `usual`. A layout for another channel count counts as `usual`.
    ChannelLayout speakers() const noexcept;

    /// Compares the layouts in effect, so two channels as `usual` equal two as `stereo`.
    friend bool operator==(const Format& a, const Format& b) {
        return a.rate == b.rate && a.channels == b.channels && a.speakers() == b.speakers();
    }
};

/// Describes a format for a message, as in "44100 Hz, 2 channels".
std::string to_string(const Format& format);

/// Throws `invalid_format` unless the rate and the channel count are within their limits.
void require_valid(const Format& format);

} // namespace tapline
