#pragma once

#include "dsp/kernels.hpp"

#include <tapline/convert/converter.hpp>

#include <span>

namespace tapline {

/// A polyphase filter for a ratio with too many phases to tabulate. It stores rows of taps on a grid of
/// positions between two input frames, and interpolates a row for each output frame. Output frame k lies at
/// input time k x from / to, which is found in integers, so nothing drifts.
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
    /// The rates' ratio in lowest terms: each output frame advances `stride_ / phases_` input frames.
    std::int64_t stride_;
    std::int64_t phases_;
    std::size_t length_;
    /// How many rows lie between two input frames.
    std::int64_t grid_;
    /// The rows of `length_` taps each, and then a spare row that holds the interpolated one.
    AlignedVector<Tap> taps_;
};

extern template class BlendedBank<float>;
extern template class BlendedBank<double>;

} // namespace tapline
