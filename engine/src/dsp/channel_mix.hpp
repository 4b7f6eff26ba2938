#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/format.hpp>

#include <vector>

namespace tapline {

/// Up- or down-mixes between two layouts. Among mono, stereo, quad and 5.1 it follows the Web Audio speaker
/// rules. If either side is discrete, channels pair up in order, and the rest are dropped.
class ChannelMix {
public:
    ChannelMix(const Format& from, const Format& to);

    /// Whether mixing would change anything. It would if the channel counts differ, or if both sides state
    /// their speakers and those differ.
    static bool is_needed(const Format& from, const Format& to) noexcept;

    /// [render] `replace` overwrites `out` with the mix, and `add` adds the mix to it.
    void replace(const ConstAudioView& in, const AudioView& out) const noexcept;
    void add(const ConstAudioView& in, const AudioView& out) const noexcept;

private:
    struct Route {
        std::size_t from;
        std::size_t to;
        double gain;
    };

    std::vector<Route> routes_;
};

} // namespace tapline
