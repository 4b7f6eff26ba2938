#pragma once

#include <tapline/core/format.hpp>

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace tapline {

/// A loudspeaker's place. Each value is the number of its bit in a WAV file's channel mask.
enum class Speaker : std::uint8_t {
    front_left,
    front_right,
    front_centre,
    low_frequency,
    back_left,
    back_right,
    front_left_of_centre,
    front_right_of_centre,
    back_centre,
    side_left,
    side_right,
    top_centre,
    top_front_left,
    top_front_centre,
    top_front_right,
    top_back_left,
    top_back_centre,
    top_back_right,
    /// The channel is for no speaker, or for one that WAV has no name for.
    unknown,
};

using Speakers = std::vector<Speaker>;

/// Reads short names with spaces between them, such as "L R C LFE". Any other word is `unknown`.
Speakers speakers_named(std::string_view names);
/// Spells the speakers as `speakers_named` reads them.
std::string names_of(std::span<const Speaker> speakers);

/// The speaker of each channel, in order. It is empty for a discrete format.
Speakers speakers_of(const Format& format);
/// Returns the format with `usual` replaced by the layout that it stands for. Only a stated layout is mixed
/// to a device that has other speakers on as many channels.
inline Format with_speakers_stated(const Format& format) {
    return {format.rate, format.channels, format.speakers()};
}

/// Reads a WAV file's channel mask. It is empty for a mask of 0, which states nothing.
Speakers speakers_in_mask(std::uint64_t mask, std::size_t channels);

/// How the channels of a file or a device map onto the engine's, which are in the order of WAV.
struct Arrangement {
    /// For each of their channels, its place among the engine's.
    std::vector<std::size_t> places;
    /// It is unset if the speakers make up no layout that has a name.
    std::optional<ChannelLayout> layout;
};

/// Sorts channels into the engine's order. They keep their own if a speaker is unknown or comes twice.
Arrangement arrange(std::span<const Speaker> speakers);

} // namespace tapline
