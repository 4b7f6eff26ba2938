#pragma once

#include "dsp/kernels.hpp"

#include <tapline/convert/converter.hpp>

namespace tapline {

/// A conversion's filter on a grid of positions between two input frames, interpolated for each output frame.
/// Output frame k lies at input time k x from / to, found in integers, so nothing drifts.
template <typename Tap>
class BlendedBank {
public:
    explicit BlendedBank(const Conversion& conversion);

    /// [render] Writes the frames from `time` on. `history` starts at `history_start`, and holds the
    /// filter's half length on both sides of each of them.
    void filter(ConstAudioView history, SampleTime history_start, SampleTime time, AudioView out) noexcept;

private:
    std::span<const Tap> taps_for(std::int64_t phase) noexcept;
    std::span<Tap> row(std::size_t index) noexcept {
        return std::span{taps_}.subspan(index * length_, length_);
    }

    SampleRate from_;
    SampleRate to_;
    /// The rates' ratio in lowest terms: each output frame moves `stride_` of `phases_` to an input frame.
    std::int64_t stride_;
    std::int64_t phases_;
    std::size_t length_;
    /// The rows for each input frame.
    std::int64_t grid_;
    /// The rows, then one to blend into.
    AlignedVector<Tap> taps_;
};

extern template class BlendedBank<float>;
extern template class BlendedBank<double>;

} // namespace tapline
