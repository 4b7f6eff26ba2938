#pragma once

#include <tapline/core/audio_buffer.hpp>

namespace tapline {

/// Up- or down-mixes between two channel counts by the Web Audio speaker rules.
/// Counts other than 1, 2, 4 and 6 have no speakers: channels pair up in order, and the rest are dropped.
class ChannelMix {
public:
    ChannelMix(std::size_t from, std::size_t to);

    void replace(ConstAudioView in, AudioView out) const noexcept;
    void add(ConstAudioView in, AudioView out) const noexcept;

    struct Route {
        std::size_t from;
        std::size_t to;
        double gain = 1;
    };

private:
    std::vector<Route> routes_;
};

} // namespace tapline
