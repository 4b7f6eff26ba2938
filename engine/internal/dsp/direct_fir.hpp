#pragma once

#include "dsp/kernels.hpp"

#include <algorithm>

namespace tapline::dsp {

template <typename Tap>
const FirKernels<Tap>& fir_kernels() {
    if constexpr (std::is_same_v<Tap, float>) {
        return kernels().fir_float;
    } else {
        return kernels().fir_double;
    }
}

/// One channel of convolution, summed term by term in the taps' precision.
template <typename Tap>
class DirectFir {
public:
    /// The taps must outlive the filter, and no call may bring more than `max_frames`.
    DirectFir(std::span<const Tap> taps, std::size_t max_frames)
        : taps_(taps), history_(taps.size() + max_frames) {}

    void process(std::span<const float> in, std::span<float> out) noexcept {
        const std::span<float> history{history_};
        std::ranges::copy(in, history.subspan(taps_.size()).begin());
        fir_kernels<Tap>().convolve(taps_, &history[taps_.size()], out);
        std::ranges::copy(history.subspan(in.size(), taps_.size()), history.begin());
    }

    void clear() noexcept { std::ranges::fill(history_, 0.0F); }

private:
    std::span<const Tap> taps_;
    std::vector<float> history_;
};

} // namespace tapline::dsp
