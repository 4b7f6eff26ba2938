#include "convert/blended_bank.hpp"

#include "convert/sinc_filter.hpp"
#include "dsp/direct_fir.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace tapline {
namespace {

/// Lagrange's weights for points at -1, 0, 1 and 2.
template <typename Tap>
std::array<Tap, 4> cubic_weights(double x) {
    return {static_cast<Tap>(-x * (x - 1) * (x - 2) / 6), static_cast<Tap>((x + 1) * (x - 1) * (x - 2) / 2),
            static_cast<Tap>(-(x + 1) * x * (x - 2) / 2), static_cast<Tap>((x + 1) * x * (x - 1) / 6)};
}

} // namespace

template <typename Tap>
BlendedBank<Tap>::BlendedBank(const Conversion& conversion)
    : from_(conversion.from),
      to_(conversion.to),
      stride_(from_.hz() / std::gcd(from_.hz(), to_.hz())),
      phases_(to_.hz() / std::gcd(from_.hz(), to_.hz())),
      length_(2 * conversion.priming().leading.size()),
      // Cubic interpolation errs by about -160 dB with 128 rows to a frame at the lower rate, -200 dB with
      // 512.
      grid_(rescale(FrameCount{conversion.quality == Quality::max ? 512 : 128}, from_, std::min(from_, to_),
                    Rounding::up)
                .count()) {
    const auto rows = static_cast<std::size_t>(grid_ + 3);
    taps_.resize((rows + 1) * length_);
    const SincFilter sinc(conversion);
    for (std::size_t index = 0; index < rows; ++index) {
        const double offset = (static_cast<double>(index) - 1) / static_cast<double>(grid_);
        for (std::int64_t frame = 1 - sinc.half_length().count(); Tap & tap : row(index)) {
            tap = static_cast<Tap>(sinc.at(static_cast<double>(frame++) - offset));
        }
    }
}

template <typename Tap>
std::span<const Tap> BlendedBank<Tap>::taps_for(std::int64_t phase) noexcept {
    const std::int64_t position = phase * grid_;
    const auto weights =
        cubic_weights<Tap>(static_cast<double>(position % phases_) / static_cast<double>(phases_));
    const std::span<Tap> blended = std::span{taps_}.last(length_);
    dsp::fir_kernels<Tap>().blend_rows(row(static_cast<std::size_t>(position / phases_)).data(), weights,
                                       blended);
    return blended;
}

template <typename Tap>
void BlendedBank<Tap>::filter(ConstAudioView history, SampleTime history_start, SampleTime time,
                              AudioView out) noexcept {
    const SampleTime centre = rescale(time, to_, from_, Rounding::down);
    std::size_t window = (centre - history_start).size() + 1 - (length_ / 2);
    std::int64_t phase = ((time.frame() % phases_) + phases_) * stride_ % phases_;
    const auto whole_step = static_cast<std::size_t>(stride_ / phases_);
    const std::int64_t phase_step = stride_ % phases_;

    for (std::size_t frame = 0; frame < out.frames().size(); ++frame) {
        const std::span<const Tap> taps = taps_for(phase);
        for (std::size_t channel = 0; channel < out.channels(); ++channel) {
            out.channel(channel)[frame] =
                dsp::fir_kernels<Tap>().dot(taps, &history.channel(channel)[window]);
        }
        window += whole_step;
        phase += phase_step;
        if (phase >= phases_) {
            phase -= phases_;
            ++window;
        }
    }
}

template class BlendedBank<float>;
template class BlendedBank<double>;

} // namespace tapline
