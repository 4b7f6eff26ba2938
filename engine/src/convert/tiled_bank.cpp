#include "convert/tiled_bank.hpp"

#include "convert/sinc_filter.hpp"
#include "dsp/direct_fir.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace tapline {
namespace {

constexpr auto tile_width = static_cast<std::int64_t>(dsp::tile_frames);

/// Returns the period in output frames. A short period is repeated until its last tile is nearly full, so
/// that few SIMD lanes are wasted.
std::int64_t period_of(const Conversion& conversion) {
    const std::int64_t least = conversion.to.hz() / std::gcd(conversion.from.hz(), conversion.to.hz());
    std::int64_t period = least;
    while (8 * (-period & (tile_width - 1)) > period) {
        period += least;
    }
    return period;
}

/// Gathers the uses of one tile, so that they share the loading of its taps. Where a call wants only some of
/// a tile's frames, the tile is computed into spare memory and those are copied out.
template <typename Tap>
class TileBatch {
public:
    // NOLINTNEXTLINE(*-member-init): each place is filled before it is read.
    explicit TileBatch(const dsp::FirTile<Tap>& tile) : tile_(tile) {}

    /// `out` takes the tile's frames from `first` on.
    void add(const float* in, std::size_t first, std::span<float> out) noexcept {
        uses_[count_] = {.in = in, .out = out.data()};
        if (out.size() < dsp::tile_frames) {
            uses_[count_].out = results_[part_count_].data();
            parts_[part_count_++] = {.first = first, .count = out.size(), .out = out.data()};
        }
        if (++count_ == most) {
            run();
        }
    }

    void run() noexcept {
        dsp::fir_kernels<Tap>().apply_tile(tile_, std::span{uses_}.first(count_));
        for (std::size_t part = 0; part < part_count_; ++part) {
            std::copy_n(&results_[part][parts_[part].first], parts_[part].count, parts_[part].out);
        }
        count_ = part_count_ = 0;
    }

private:
    static constexpr std::size_t most = 12;

    struct Part {
        std::size_t first;
        std::size_t count;
        float* out;
    };

    const dsp::FirTile<Tap>& tile_;
    std::size_t count_ = 0;
    std::size_t part_count_ = 0;
    std::array<dsp::TileUse, most> uses_;
    std::array<Part, most> parts_;
    std::array<std::array<float, dsp::tile_frames>, most> results_;
};

} // namespace

template <typename Tap>
bool TiledBank<Tap>::suits(const Conversion& conversion) {
    // Past this many taps, a table costs more to design and to cache than interpolation does.
    constexpr std::int64_t most_taps = 1 << 18;
    return period_of(conversion) * 2 * conversion.priming().leading.count() <= most_taps;
}

template <typename Tap>
FrameCount TiledBank<Tap>::overreach(const Conversion& conversion) {
    return rescale(FrameCount{tile_width}, conversion.to, conversion.from, Rounding::up) + 2;
}

template <typename Tap>
TiledBank<Tap>::TiledBank(const Conversion& conversion)
    : period_(period_of(conversion)), input_period_(period_ * conversion.from.hz() / conversion.to.hz()) {
    const SincFilter sinc(conversion);
    const std::int64_t half_length = sinc.half_length().count();
    const auto centre = [&](std::int64_t frame) { return frame * input_period_ / period_; };
    const std::size_t room = 2 * (overreach(conversion) + half_length).size() * dsp::tile_frames;
    const auto all_taps = std::make_shared<AlignedVector<Tap>>(
        room * static_cast<std::size_t>((period_ + tile_width - 1) / tile_width));
    taps_ = all_taps;

    for (std::int64_t first = 0; first < period_; first += tile_width) {
        const std::int64_t frames = std::min(tile_width, period_ - first);
        const std::int64_t spread = centre(first + frames - 1) - centre(first);
        const std::span<Tap> taps = std::span{*all_taps}.subspan(
            tiles_.size() * room, static_cast<std::size_t>(2 * (spread + half_length) * tile_width));
        for (std::int64_t lane = 0; lane < frames; ++lane) {
            const std::int64_t frame = first + lane;
            const double offset =
                static_cast<double>(frame * input_period_ % period_) / static_cast<double>(period_);
            for (std::int64_t tap = 0; tap < 2 * half_length; ++tap) {
                const std::int64_t input = centre(frame) - centre(first) + tap;
                const std::int64_t row =
                    tap < half_length ? 2 * input : (2 * (spread + (2 * half_length) - input)) - 1;
                taps[static_cast<std::size_t>((row * tile_width) + lane)] =
                    static_cast<Tap>(sinc.at(static_cast<double>(tap + 1 - half_length) - offset));
            }
        }
        const std::int64_t middle = first + (tile_width / 2);
        const std::int64_t half_lag =
            frames < tile_width
                ? 0
                : std::min(centre(middle) - centre(first), centre(first) + spread - centre(middle - 1));
        tiles_.push_back({.output = first,
                          .input = centre(first) + 1 - half_length,
                          .frames = frames,
                          .rows = {.taps = taps,
                                   .spread = static_cast<std::size_t>(spread),
                                   .half_lag = static_cast<std::size_t>(half_lag)}});
    }
}

template <typename Tap>
TiledBank<Tap> TiledBank<Tap>::split() {
    // Two periods have an even number of tiles.
    if (const std::size_t count = tiles_.size(); count % 2 == 1) {
        for (std::size_t index = 0; index < count; ++index) {
            Tile& again = tiles_.emplace_back(Tile{tiles_[index]});
            again.output += period_;
            again.input += input_period_;
        }
        period_ *= 2;
        input_period_ *= 2;
    }
    TiledBank other = *this;
    const std::vector<Tile> all = std::exchange(tiles_, {});
    other.tiles_.clear();
    for (std::size_t index = 0; index < all.size(); ++index) {
        (index % 2 == 0 ? tiles_ : other.tiles_).push_back(all[index]);
    }
    return other;
}

template <typename Tap>
void TiledBank<Tap>::filter(ConstAudioView history, SampleTime history_start, SampleTime time,
                            AudioView out) noexcept {
    const std::int64_t begin = time.frame();
    const std::int64_t end = begin + out.frames().count();
    const std::int64_t first_period = (begin / period_) - (begin % period_ < 0 ? 1 : 0);
    for (const Tile& tile : tiles_) {
        TileBatch<Tap> batch(tile.rows);
        for (std::int64_t period = first_period; (period * period_) + tile.output < end; ++period) {
            const std::int64_t start = (period * period_) + tile.output;
            const std::int64_t from = std::max(start, begin);
            const std::int64_t to = std::min(start + tile.frames, end);
            const FrameCount row = SampleTime{(period * input_period_) + tile.input} - history_start;
            for (std::size_t channel = 0; from < to && channel < out.channels(); ++channel) {
                batch.add(&history.channel(channel)[row.size()], static_cast<std::size_t>(from - start),
                          {&out.channel(channel)[static_cast<std::size_t>(from - begin)],
                           static_cast<std::size_t>(to - from)});
            }
        }
        batch.run();
    }
}

template class TiledBank<float>;
template class TiledBank<double>;

} // namespace tapline
