#include "dsp/kernels.hpp"

#include <tapline/convert/interleave.hpp>

#include <algorithm>

namespace tapline {

void interleave(ConstAudioView planar, std::span<float> interleaved) noexcept {
    const std::size_t channels = planar.channels();
    if (channels == 1) {
        std::ranges::copy(planar.channel(0), interleaved.begin());
    } else if (channels == 2) {
        dsp::kernels().interleave_stereo(planar.channel(0), planar.channel(1), interleaved);
    } else {
        for (std::size_t channel = 0; channel < channels; ++channel) {
            for (std::size_t at = channel; const float sample : planar.channel(channel)) {
                interleaved[at] = sample;
                at += channels;
            }
        }
    }
}

void deinterleave(std::span<const float> interleaved, AudioView planar) noexcept {
    const std::size_t channels = planar.channels();
    if (channels == 1) {
        std::ranges::copy(interleaved.first(planar.frames().size()), planar.channel(0).begin());
    } else if (channels == 2) {
        dsp::kernels().deinterleave_stereo(interleaved, planar.channel(0), planar.channel(1));
    } else {
        for (std::size_t channel = 0; channel < channels; ++channel) {
            for (std::size_t at = channel; float& sample : planar.channel(channel)) {
                sample = interleaved[at];
                at += channels;
            }
        }
    }
}

} // namespace tapline
