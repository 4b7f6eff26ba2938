#pragma once

#include "dsp/kernels.hpp"

#include <tapline/convert/converter.hpp>

#include <memory>
#include <vector>

namespace tapline {

/// A polyphase filter with stored taps for every phase. The positions of output frames between input frames
/// repeat after a period. Neighbouring frames of that period form a tile, which SIMD computes at once. Tiles
/// lie on a grid of absolute frame numbers, so the bits do not depend on the block size.
template <typename Tap>
class TiledBank {
public:
    /// Whether the period is short enough to tabulate.
    static bool suits(const Conversion& conversion);
    /// Returns how many frames beyond the filter's length a tile reads. They must exist, but do not affect
    /// the result.
    static FrameCount overreach(const Conversion& conversion);

    explicit TiledBank(const Conversion& conversion);

    /// Returns a bank that takes over every second tile, and shares the taps. Call it only once.
    TiledBank split();

    /// [render] Writes the frames from `time` on. `history` starts at `history_start`, and holds the
    /// filter's half length and the overreach on both sides of each of them.
    void filter(ConstAudioView history, SampleTime history_start, SampleTime time, AudioView out) noexcept;

private:
    struct Tile {
        /// The tile's first output frame and first input frame, counted from the start of the period.
        std::int64_t output;
        std::int64_t input;
        std::int64_t frames;
        dsp::FirTile<Tap> rows;
    };

    std::int64_t period_;
    std::int64_t input_period_;
    std::shared_ptr<const AlignedVector<Tap>> taps_;
    std::vector<Tile> tiles_;
};

extern template class TiledBank<float>;
extern template class TiledBank<double>;

} // namespace tapline
