#pragma once

#include "core/speakers.hpp"
#include "dsp/channel_mix.hpp"

namespace tapline {

/// The speaker of each of a stream's channels, as a place in a layout that the engine can mix.
struct ChannelOrder {
    /// The channels are those of the format's layout, in its order.
    static ChannelOrder of(const Format& format);
    /// Reads names such as "L C R", or none for discrete channels. Returns nothing unless they are `channels`
    /// different speakers, which some layout has all of.
    static std::optional<ChannelOrder> named(std::string_view names, std::size_t channels);

    /// The layout that has just these speakers, or else `discrete`.
    ChannelLayout layout() const;

    /// It is empty for discrete channels.
    Speakers speakers;
    /// A format that has all the speakers, and perhaps more. Its rate means nothing.
    Format whole;
    /// For each channel, its index in `whole`.
    std::vector<std::size_t> places;
};

/// Mixes the channels of one order to those of another.
class OrderedMix {
public:
    OrderedMix(ChannelOrder from, ChannelOrder to);

    /// Returns the mix. Channels that only change places keep their bits.
    AudioBuffer of(ConstAudioView in) const;

private:
    ChannelOrder from_;
    ChannelOrder to_;
    ChannelMix mix_;
};

} // namespace tapline
