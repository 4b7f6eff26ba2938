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

/// Tap k goes to partial sum k mod 16, and the sums fold in halves: one order at any vector width.
template <typename Tap>
HWY_INLINE Tap dot(const Tap* taps, const float* window, std::size_t length) {
    using Tag = hn::ScalableTag<Tap>;
    const Tag tag;
    constexpr std::size_t lanes = hn::MaxLanes(Tag{});
    constexpr std::size_t vectors = fir_lanes / lanes;
    hn::Vec<Tag> sums[vectors]; // NOLINT(*-avoid-c-arrays): std::array is compiled for no vector target.
    for (auto& sum : sums) {
        sum = hn::Zero(tag);
    }
    for (std::size_t k = 0; k < length; k += fir_lanes) {
        for (std::size_t v = 0; v < vectors; ++v) {
            const std::size_t at = k + (v * lanes);
            sums[v] = fused(hn::LoadU(tag, taps + at), load_as(tag, window + at), sums[v]);
        }
    }
    for (std::size_t half = vectors / 2; half > 0; half /= 2) {
        for (std::size_t v = 0; v < half; ++v) {
            sums[v] = hn::Add(sums[v], sums[v + half]);
        }
    }
    return fold_lanes(tag, sums[0]);
}

template <typename Tap>
void apply_fir(std::span<const FirFrame<Tap>> frames, std::size_t length, const float* in, float* out) {
    for (std::size_t i = 0; i < frames.size(); ++i) {
        out[i] = static_cast<float>(dot(frames[i].taps, in + frames[i].window, length));
    }
}

/// Each lane is one output, summed from the oldest input to the newest.
template <std::size_t Vectors, typename Tag, typename Tap>
HWY_INLINE void convolve_lanes(Tag tag, std::span<const Tap> taps, const float* in, float* out) {
    constexpr std::size_t lanes = hn::MaxLanes(Tag{});
    hn::Vec<Tag> sums[Vectors]; // NOLINT(*-avoid-c-arrays): as in `dot`.
    for (auto& sum : sums) {
        sum = hn::Zero(tag);
    }
    for (std::size_t k = taps.size(); k-- > 0;) {
        for (std::size_t v = 0; v < Vectors; ++v) {
            sums[v] = fused(hn::Set(tag, taps[k]), load_as(tag, in + (v * lanes) - k), sums[v]);
        }
    }
    const hn::Rebind<float, Tag> narrow;
    for (std::size_t v = 0; v < Vectors; ++v) {
        if constexpr (std::is_same_v<Tap, float>) {
            hn::StoreU(sums[v], narrow, out + (v * lanes));
        } else {
            hn::StoreU(hn::DemoteTo(narrow, sums[v]), narrow, out + (v * lanes));
        }
    }
}

template <typename Tap>
void convolve(std::span<const Tap> taps, const float* in, std::span<float> out) {
    // Enough independent sums to hide a multiply-add's latency.
    constexpr std::size_t vectors = 8;
    const hn::ScalableTag<Tap> wide;
    std::size_t done = 0;
    for (; done + (vectors * hn::Lanes(wide)) <= out.size(); done += vectors * hn::Lanes(wide)) {
        convolve_lanes<vectors>(wide, taps, in + done, &out[done]);
    }
    for_each_vector<Tap>(out.size() - done, [=](auto tag, std::size_t i) HWY_ATTR {
        convolve_lanes<1>(tag, taps, in + done + i, &out[done + i]);
    });
}

template <typename Tap>
void blend_rows(const Tap* rows, std::span<const Tap, 4> weights, std::span<Tap> out) {
    const std::array<Tap, 4> weight{weights[0], weights[1], weights[2], weights[3]};
    for_each_vector<Tap>(out.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const auto add_row = [=](std::size_t row, auto sum) HWY_ATTR {
            return fused(hn::LoadU(tag, rows + (row * out.size()) + i), hn::Set(tag, weight[row]), sum);
        };
        // The outer rows weigh least, so they go first.
        hn::StoreU(add_row(2, add_row(1, add_row(3, add_row(0, hn::Zero(tag))))), tag, &out[i]);
    });
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
