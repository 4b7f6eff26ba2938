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

/// The sums of one half of a tile's filters, for `Width` neighbouring vectors of frames in each of its uses.
template <typename Tag, std::size_t Width, std::size_t Uses>
struct TileSums {
    HWY_INLINE TileSums() {
        HWY_UNROLL(16)
        for (auto& sum : sums) {
            sum = hn::Zero(Tag{});
        }
    }

    /// Adds a row to the vectors from `First` up to `End`. The uses share the loading of the row's taps, and
    /// a use's vectors share that of its input.
    template <bool Masked, std::size_t First = 0, std::size_t End = Width>
    HWY_INLINE void add_row(const hn::TFromD<Tag>* taps, std::size_t input,
                            std::span<const TileUse, Uses> uses) {
        const Tag tag;
        Vectors<Tag, Width> weights;
        HWY_UNROLL(2)
        for (std::size_t v = First; v < End; ++v) {
            weights[v] = in_register(hn::LoadU(tag, taps + (v * hn::Lanes(tag))));
        }
        HWY_UNROLL(8)
        for (std::size_t use = 0; use < Uses; ++use) {
            const auto sample = hn::Set(tag, static_cast<hn::TFromD<Tag>>(uses[use].in[input]));
            HWY_UNROLL(2)
            for (std::size_t v = First; v < End; ++v) {
                const auto reached =
                    Masked ? hn::IfThenElseZero(hn::Ne(weights[v], hn::Zero(tag)), sample) : sample;
                sums[(use * Width) + v] = fused(weights[v], reached, sums[(use * Width) + v]);
            }
        }
    }

    Vectors<Tag, Width * Uses> sums;
};

/// How many of a tile's vectors are computed at once.
template <typename Tap>
constexpr std::size_t tile_vectors = std::min<std::size_t>(tile_frames / hn::MaxLanes(Wide<Tap>{}), 2);

/// A frame's taps are zero in the rows that it does not reach. The `Careful` way masks the input of those
/// rows at both ends of the filter. The quick way does not, and leaves out vectors of taps that are all zero.
/// That can only change a result that is not finite or is a negative zero, so after such a result the tile is
/// done again with care.
template <bool Careful, typename Tap, std::size_t Uses>
HWY_NOINLINE void apply_tile_to(const FirTile<Tap>& tile, std::span<const TileUse, Uses> uses) {
    const Wide<Tap> tag;
    const hn::RebindToUnsigned<Wide<Tap>> bits;
    constexpr std::size_t width = tile_vectors<Tap>;
    constexpr bool has_two_halves = !Careful && 2 * hn::MaxLanes(Wide<Tap>{}) == tile_frames;
    const std::size_t pairs = tile.taps.size() / (2 * tile_frames);
    const std::size_t last = (2 * pairs) - tile.spread - 1;
    const std::size_t lag = has_two_halves ? tile.half_lag : 0;
    auto total = hn::Zero(tag);
    auto negative_zeros = hn::FirstN(bits, 0);
    for (std::size_t lane = 0; lane < tile_frames; lane += width * hn::Lanes(tag)) {
        TileSums<Wide<Tap>, width, Uses> early;
        TileSums<Wide<Tap>, width, Uses> late;
        const Tap* taps = &tile.taps[lane];
        std::size_t pair = 0;
        for (; pair < (Careful ? tile.spread : lag); ++pair, taps += 2 * tile_frames) {
            early.template add_row<Careful, 0, Careful ? width : 1>(taps, pair, uses);
            late.template add_row<Careful, Careful ? 0 : width - 1>(taps + tile_frames, last - pair, uses);
        }
        for (; pair < pairs - lag; ++pair, taps += 2 * tile_frames) {
            early.template add_row<false>(taps, pair, uses);
            late.template add_row<false>(taps + tile_frames, last - pair, uses);
        }
        for (; pair < pairs; ++pair, taps += 2 * tile_frames) {
            early.template add_row<false, width - 1>(taps, pair, uses);
            late.template add_row<false, 0, 1>(taps + tile_frames, last - pair, uses);
        }
        HWY_UNROLL(16)
        for (std::size_t sum = 0; sum < width * Uses; ++sum) {
            const auto result = hn::Add(early.sums[sum], late.sums[sum]);
            store_as_float(tag, result, uses[sum / width].out + lane + (sum % width * hn::Lanes(tag)));
            total = hn::Add(total, result);
            negative_zeros = hn::Or(negative_zeros,
                                    hn::Eq(hn::BitCast(bits, result), hn::BitCast(bits, hn::SignBit(tag))));
        }
    }
    if constexpr (!Careful) {
        const auto is_finite =
            hn::Lt(hn::Abs(total), hn::Set(tag, std::numeric_limits<hn::TFromD<decltype(tag)>>::infinity()));
        if (!hn::AllTrue(tag, is_finite) || !hn::AllFalse(bits, negative_zeros)) {
            apply_tile_to<true>(tile, uses);
        }
    }
}

/// Twelve sums hide a multiply-add's latency, and still fit in sixteen registers.
template <typename Tap, std::size_t Uses = 6 / tile_vectors<Tap>>
void apply_tile(const FirTile<Tap>& tile, std::span<const TileUse> uses) {
    // A last group must have eight sums too, so two smaller groups go faster than a full one and a scrap.
    const auto leaves_scrap = [&] {
        return Uses * tile_vectors<Tap> > 4 && uses.size() == 8 / tile_vectors<Tap>;
    };
    for (; uses.size() >= Uses && !leaves_scrap(); uses = uses.subspan(Uses)) {
        apply_tile_to<false>(tile, uses.first<Uses>());
    }
    if constexpr (Uses > 1) {
        apply_tile<Tap, Uses - 1>(tile, uses);
    }
}

/// Adds the products of `Rounds` taps, from tap k down in steps of sixteen. These multiply the same vectors
/// of input for different sums, so each vector is loaded once.
template <std::size_t Rounds, std::size_t Count, typename Tag, typename Tap>
HWY_INLINE void add_taps(Tag tag, const Tap* taps, std::size_t k, const float* in, hn::Vec<Tag>* sums) {
    Vectors<Tag, Rounds> weights;
    HWY_UNROLL(8)
    for (std::size_t round = 0; round < Rounds; ++round) {
        weights[round] = hn::Set(tag, taps[k - (round * fir_lanes)]);
    }
    HWY_UNROLL(16)
    for (std::size_t row = 0; row + 1 < Count + Rounds; ++row) {
        const auto samples = in_register(load_as(tag, in - k + (row * fir_lanes)));
        HWY_UNROLL(8)
        for (std::size_t round = 0; round < Rounds; ++round) {
            if (round <= row && row - round < Count) {
                sums[row - round] = fused(weights[round], samples, sums[row - round]);
            }
        }
    }
}

/// Each lane is one output. Taps that lie sixteen apart come one after another, from the last.
template <std::size_t Count, typename Tag, typename Tap>
HWY_INLINE void convolve_lanes(Tag tag, std::span<const Tap> taps, const float* in, float* out) {
    constexpr std::size_t rounds = 8;
    Vectors<Tag, Count> sums;
    HWY_UNROLL(8)
    for (auto& sum : sums) {
        sum = hn::Zero(tag);
    }
    for (std::size_t first = 0; first < std::min(fir_lanes, taps.size()); ++first) {
        std::size_t left = ((taps.size() - 1 - first) / fir_lanes) + 1;
        for (; left >= rounds; left -= rounds) {
            add_taps<rounds, Count>(tag, taps.data(), first + ((left - 1) * fir_lanes), in, sums);
        }
        for (; left > 0; --left) {
            add_taps<1, Count>(tag, taps.data(), first + ((left - 1) * fir_lanes), in, sums);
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
