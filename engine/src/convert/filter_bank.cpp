#include "convert/filter_bank.hpp"

#include "convert/sinc_filter.hpp"
#include "dsp/direct_fir.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace tapline {
namespace {

/// Past this many taps, a row for every phase costs more to design and to cache than interpolation does.
constexpr std::size_t most_exact_taps = std::size_t{1} << 18U;

/// Lagrange's weights for points at -1, 0, 1 and 2.
template <typename Tap>
std::array<Tap, 4> cubic_weights(double x) {
    return {static_cast<Tap>(-x * (x - 1) * (x - 2) / 6), static_cast<Tap>((x + 1) * (x - 1) * (x - 2) / 2),
            static_cast<Tap>(-(x + 1) * x * (x - 2) / 2), static_cast<Tap>((x + 1) * x * (x - 1) / 6)};
}

} // namespace

template <typename Tap>
FilterBank<Tap>::FilterBank(const Conversion& conversion)
    : from_(conversion.from),
      to_(conversion.to),
      stride_(from_.hz() / std::gcd(from_.hz(), to_.hz())),
      phases_(to_.hz() / std::gcd(from_.hz(), to_.hz())),
      length_(2 * conversion.priming().leading.size()) {
    // Cubic interpolation errs by about -160 dB with 128 rows to a frame at the lower rate, -200 dB with 512.
    const FrameCount density = conversion.quality == Quality::max ? 512 : 128;
    const std::int64_t grid = rescale(density, from_, std::min(from_, to_), Rounding::up).count();
    auto rows = static_cast<std::size_t>(phases_);
    if (rows * length_ > most_exact_taps && phases_ > grid + 3) {
        grid_ = grid;
        rows = static_cast<std::size_t>(grid + 3);
    }

    constexpr std::size_t cache_line = 64;
    const std::size_t count = (rows + 1) * length_;
    storage_.resize(count + (cache_line / sizeof(Tap)));
    void* start = storage_.data();
    std::size_t room = storage_.size() * sizeof(Tap);
    taps_ = {static_cast<Tap*>(std::align(cache_line, count * sizeof(Tap), start, room)), count};

    const SincFilter sinc(conversion);
    for (std::size_t index = 0; index < rows; ++index) {
        const double offset = grid_ == 0 ? static_cast<double>(index) / static_cast<double>(phases_)
                                         : (static_cast<double>(index) - 1) / static_cast<double>(grid_);
        for (std::int64_t frame = 1 - sinc.half_length().count(); Tap & tap : row(index)) {
            tap = static_cast<Tap>(sinc.at(static_cast<double>(frame++) - offset));
        }
    }
}

template <typename Tap>
const Tap* FilterBank<Tap>::taps_for(std::int64_t phase) noexcept {
    if (grid_ == 0) {
        return row(static_cast<std::size_t>(phase)).data();
    }
    const std::int64_t position = phase * grid_;
    const auto weights =
        cubic_weights<Tap>(static_cast<double>(position % phases_) / static_cast<double>(phases_));
    const std::span<Tap> blended = taps_.last(length_);
    dsp::fir_kernels<Tap>().blend_rows(row(static_cast<std::size_t>(position / phases_)).data(), weights,
                                       blended);
    return blended.data();
}

template <typename Tap>
void FilterBank<Tap>::filter(ConstAudioView history, SampleTime history_start, SampleTime time,
                             AudioView out) noexcept {
    const SampleTime centre = rescale(time, to_, from_, Rounding::down);
    std::size_t window = (centre - history_start).size() + 1 - (length_ / 2);
    std::int64_t phase = ((time.frame() % phases_) + phases_) * stride_ % phases_;
    const auto whole_step = static_cast<std::size_t>(stride_ / phases_);
    const std::int64_t phase_step = stride_ % phases_;

    // A batch's rows stay in the first-level cache from one channel to the next.
    std::array<dsp::FirFrame<Tap>, 16> batch; // NOLINT(*-member-init): filled before it is read.
    const std::size_t batch_size = grid_ == 0 ? batch.size() : 1;
    for (std::size_t done = 0; done < out.frames().size(); done += batch_size) {
        const auto frames = std::span{batch}.first(std::min(batch_size, out.frames().size() - done));
        for (dsp::FirFrame<Tap>& frame : frames) {
            frame = {.window = window, .taps = taps_for(phase)};
            window += whole_step;
            phase += phase_step;
            if (phase >= phases_) {
                phase -= phases_;
                ++window;
            }
        }
        for (std::size_t channel = 0; channel < out.channels(); ++channel) {
            dsp::fir_kernels<Tap>().apply(frames, length_, history.channel(channel).data(),
                                          &out.channel(channel)[done]);
        }
    }
}

template class FilterBank<float>;
template class FilterBank<double>;

} // namespace tapline
