#pragma once

#include "dsp/kernels.hpp"

#include <tapline/convert/converter.hpp>

namespace tapline {

/// A conversion's filter for every output frame of a period, after which the frames' positions between
/// input frames repeat. Neighbouring frames form tiles, on a grid of absolute frame numbers.
template <typename Tap>
class TiledBank {
public:
    /// Whether the period is short enough to tabulate.
    static bool suits(const Conversion& conversion);
    /// How far beyond the filter's reach a tile reads the history, without using it.
    static FrameCount overreach(const Conversion& conversion);

    explicit TiledBank(const Conversion& conversion);

    /// [render] Writes the frames from `time` on. `history` starts at `history_start`, and holds the
    /// filter's half length and the overreach on both sides of each of them.
    void filter(ConstAudioView history, SampleTime history_start, SampleTime time, AudioView out) noexcept;

private:
    struct Tile {
        /// In a period that starts at 0: its first output frame, and the input frame of its first row.
        std::int64_t output;
        std::int64_t input;
        std::int64_t frames;
        dsp::FirTile<Tap> rows;
    };

    std::int64_t period_;
    std::int64_t input_period_;
    AlignedVector<Tap> taps_;
    std::vector<Tile> tiles_;
};

extern template class TiledBank<float>;
extern template class TiledBank<double>;

} // namespace tapline
