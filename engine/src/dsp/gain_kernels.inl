// Gain and mixing. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

template <bool Add, typename Tag>
HWY_INLINE void store_scaled(Tag tag, const float* in, hn::Vec<Tag> gain, float* out) {
    hn::StoreU(fused(hn::LoadU(tag, in), gain, Add ? hn::LoadU(tag, out) : hn::Zero(tag)), tag, out);
}

/// Applies a moving gain from element `first` on, `Count` vectors at a time. Returns where it has stopped.
template <bool Add, std::size_t Count, typename Tag>
HWY_INLINE std::size_t ramp_gain(Tag tag, std::span<const float> in, GainLine gain, std::size_t first,
                                 std::span<float> out) {
    constexpr std::size_t lanes = hn::MaxLanes(Tag{});
    const hn::Rebind<float, Tag> narrow;
    // Each vector counts its own frames, so that none waits for another. They are whole numbers, so adding is
    // exact.
    Vectors<Tag, Count> elapsed;
    HWY_UNROLL(4)
    for (std::size_t v = 0; v < Count; ++v) {
        elapsed[v] = hn::Add(hn::Set(tag, gain.elapsed + static_cast<double>(first)),
                             hn::Iota(tag, static_cast<double>(v * lanes)));
    }
    for (; first + (Count * lanes) <= in.size(); first += Count * lanes) {
        HWY_UNROLL(4)
        for (std::size_t v = 0; v < Count; ++v) {
            const auto level = fused(elapsed[v], hn::Set(tag, gain.step), hn::Set(tag, gain.from));
            store_scaled<Add>(narrow, &in[first + (v * lanes)], to_floats(narrow, level),
                              &out[first + (v * lanes)]);
            elapsed[v] = hn::Add(elapsed[v], hn::Set(tag, static_cast<double>(Count * lanes)));
        }
    }
    return first;
}

template <bool Add>
void apply_gain(std::span<const float> in, const GainLine& gain, std::span<float> out) {
    if (gain.step == 0) {
        const auto level = static_cast<float>(gain.from);
        for_each_vector<float>(in.size(), [=](auto tag, std::size_t i) HWY_ATTR {
            store_scaled<Add>(tag, &in[i], hn::Set(tag, level), &out[i]);
        });
        return;
    }
    std::size_t done = ramp_gain<Add, 4>(Wide<double>{}, in, gain, 0, out);
    done = ramp_gain<Add, 1>(Wide<double>{}, in, gain, done, out);
    ramp_gain<Add, 1>(hn::CappedTag<double, 1>{}, in, gain, done, out);
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
