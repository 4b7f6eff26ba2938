// Filter banks. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

/// Adds the upper half to the lower until one lane is left.
template <typename Tag>
HWY_INLINE auto fold_lanes([[maybe_unused]] Tag tag, hn::Vec<Tag> sums) {
#if HWY_TARGET == HWY_SCALAR
    return hn::GetLane(sums);
#else
    if constexpr (hn::MaxLanes(Tag{}) == 1) {
        return hn::GetLane(sums);
    } else {
        const hn::Half<Tag> half;
        return fold_lanes(half, hn::Add(hn::LowerHalf(half, sums), hn::UpperHalf(half, sums)));
    }
#endif
}

/// Tap k goes to partial sum k mod 16, and the sums are then folded in halves, so the order of the additions
/// is the same at any vector width.
template <typename Tap>
float dot(std::span<const Tap> taps, const float* in) {
    using Tag = Wide<Tap>;
    const Tag tag;
    constexpr std::size_t lanes = hn::MaxLanes(Tag{});
    constexpr std::size_t vectors = fir_lanes / lanes;
    Vectors<Tag, vectors> sums;
    for (auto& sum : sums) {
        sum = hn::Zero(tag);
    }
    for (std::size_t k = 0; k < taps.size(); k += fir_lanes) {
        for (std::size_t v = 0; v < vectors; ++v) {
            const std::size_t at = k + (v * lanes);
            sums[v] = fused(hn::LoadU(tag, &taps[at]), load_as(tag, in + at), sums[v]);
        }
    }
    for (std::size_t half = vectors / 2; half > 0; half /= 2) {
        for (std::size_t v = 0; v < half; ++v) {
            sums[v] = hn::Add(sums[v], sums[v + half]);
        }
    }
    return static_cast<float>(fold_lanes(tag, sums[0]));
}

/// Adds one row of a tile to the sums of several uses, which share the loading of its taps.
template <bool Ragged, typename Tag, std::size_t Uses>
HWY_INLINE void add_row(Tag tag, const hn::TFromD<Tag>* taps, std::size_t input,
                        std::span<const TileUse, Uses> uses, hn::Vec<Tag>* sums) {
    const auto weights = hn::LoadU(tag, taps);
    HWY_UNROLL(8)
    for (std::size_t use = 0; use < Uses; ++use) {
        auto sample = hn::Set(tag, static_cast<hn::TFromD<Tag>>(uses[use].in[input]));
        if constexpr (Ragged) {
            sample = hn::IfThenElseZero(hn::Ne(weights, hn::Zero(tag)), sample);
        }
        sums[use] = fused(weights, sample, sums[use]);
    }
}

template <typename Tap, std::size_t Uses>
void apply_tile_to(const FirTile<Tap>& tile, std::span<const TileUse, Uses> uses) {
    const Wide<Tap> tag;
    const std::size_t pairs = tile.taps.size() / (2 * tile_frames);
    const std::size_t last = (2 * pairs) - tile.spread - 1;
    for (std::size_t lane = 0; lane < tile_frames; lane += hn::Lanes(tag)) {
        Vectors<Wide<Tap>, Uses> early;
        Vectors<Wide<Tap>, Uses> late;
        HWY_UNROLL(8)
        for (std::size_t use = 0; use < Uses; ++use) {
            early[use] = late[use] = hn::Zero(tag);
        }
        const Tap* taps = &tile.taps[lane];
        std::size_t pair = 0;
        for (; pair < tile.spread; ++pair, taps += 2 * tile_frames) {
            add_row<true>(tag, taps, pair, uses, early);
            add_row<true>(tag, taps + tile_frames, last - pair, uses, late);
        }
        for (; pair < pairs; ++pair, taps += 2 * tile_frames) {
            add_row<false>(tag, taps, pair, uses, early);
            add_row<false>(tag, taps + tile_frames, last - pair, uses, late);
        }
        HWY_UNROLL(8)
        for (std::size_t use = 0; use < Uses; ++use) {
            store_as_float(tag, hn::Add(early[use], late[use]), uses[use].out + lane);
        }
    }
}

template <typename Tap, std::size_t Uses = 6>
void apply_tile(const FirTile<Tap>& tile, std::span<const TileUse> uses) {
    // Eight uses go faster as two groups of four than as six and two.
    for (; uses.size() >= Uses && (Uses < 5 || uses.size() != 8); uses = uses.subspan(Uses)) {
        apply_tile_to(tile, uses.first<Uses>());
    }
    if constexpr (Uses > 1) {
        apply_tile<Tap, Uses - 1>(tile, uses);
    }
}

/// Each lane is one output. Taps that lie sixteen apart come one after another, because they multiply the
/// same vectors of input for different outputs; so each is loaded once.
template <std::size_t Count, typename Tag, typename Tap>
HWY_INLINE void convolve_lanes(Tag tag, std::span<const Tap> taps, const float* in, float* out) {
    Vectors<Tag, Count> sums;
    Vectors<Tag, Count> window;
    HWY_UNROLL(8)
    for (auto& sum : sums) {
        sum = hn::Zero(tag);
    }
    for (std::size_t first = 0; first < std::min(fir_lanes, taps.size()); ++first) {
        std::size_t k = first + ((taps.size() - 1 - first) / fir_lanes * fir_lanes);
        HWY_UNROLL(8)
        for (std::size_t v = 1; v < Count; ++v) {
            window[v] = load_as(tag, in + ((v - 1) * fir_lanes) - k);
        }
        const std::size_t rounds = (k / fir_lanes) + 1;
        HWY_UNROLL(8)
        for (std::size_t round = 0; round < rounds; ++round, k -= fir_lanes) {
            const auto tap = hn::Set(tag, taps[k]);
            HWY_UNROLL(8)
            for (std::size_t v = 0; v < Count; ++v) {
                window[v] = v + 1 < Count ? window[(v + 1) % Count] : load_as(tag, in + (v * fir_lanes) - k);
                sums[v] = fused(tap, window[v], sums[v]);
            }
        }
    }
    HWY_UNROLL(8)
    for (std::size_t v = 0; v < Count; ++v) {
        store_as_float(tag, sums[v], out + (v * fir_lanes));
    }
}

template <typename Tap>
void convolve(std::span<const Tap> taps, const float* in, std::span<float> out) {
    // This many independent sums hide a multiply-add's latency.
    constexpr std::size_t sums = 8;
    const Wide<Tap> wide;
    std::size_t done = 0;
    for (; done + (sums * fir_lanes) <= out.size(); done += sums * fir_lanes) {
        for (std::size_t at = done; at < done + fir_lanes; at += hn::Lanes(wide)) {
            convolve_lanes<sums>(wide, taps, in + at, &out[at]);
        }
    }
    for_each_vector<Tap>(out.size() - done, [=](auto tag, std::size_t i) HWY_ATTR {
        convolve_lanes<1>(tag, taps, in + done + i, &out[done + i]);
    });
}

template <typename Tap>
void blend_rows(const Tap* rows, std::span<const Tap, 4> weights, std::span<Tap> out) {
    const std::array<Tap, 4> weight{weights[0], weights[1], weights[2], weights[3]};
    for_each_vector<Tap>(out.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const auto plus = [=](std::size_t row, auto sum) HWY_ATTR {
            return fused(hn::LoadU(tag, rows + (row * out.size()) + i), hn::Set(tag, weight[row]), sum);
        };
        // The outer rows have the smallest weights, so adding them first rounds least.
        hn::StoreU(plus(2, plus(1, plus(3, plus(0, hn::Zero(tag))))), tag, &out[i]);
    });
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
