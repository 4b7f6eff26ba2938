// Gain and mixing. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

template <bool Add, typename Tag>
HWY_INLINE void store_scaled(Tag tag, const float* in, hn::Vec<Tag> gain, float* out) {
    hn::StoreU(fused(hn::LoadU(tag, in), gain, Add ? hn::LoadU(tag, out) : hn::Zero(tag)), tag, out);
}

template <bool Add>
void apply_gain(std::span<const float> in, GainLine gain, std::span<float> out) {
    if (gain.step == 0) {
        const auto level = static_cast<float>(gain.from);
        for_each_vector<float>(in.size(), [=](auto tag, std::size_t i) HWY_ATTR {
            store_scaled<Add>(tag, &in[i], hn::Set(tag, level), &out[i]);
        });
        return;
    }
    const auto ramp = [&](auto tag, std::size_t first, std::size_t end) HWY_ATTR {
        const hn::Rebind<float, decltype(tag)> narrow;
        const auto lanes = hn::Set(tag, static_cast<double>(hn::Lanes(tag)));
        // The elapsed frames are whole numbers, so adding to them is exact.
        auto elapsed = hn::Add(hn::Set(tag, gain.elapsed + static_cast<double>(first)), hn::Iota(tag, 0));
        HWY_UNROLL(4)
        for (std::size_t i = first; i < end; i += hn::Lanes(tag), elapsed = hn::Add(elapsed, lanes)) {
            const auto level = fused(elapsed, hn::Set(tag, gain.step), hn::Set(tag, gain.from));
            store_scaled<Add>(narrow, &in[i], hn::DemoteTo(narrow, level), &out[i]);
        }
    };
    const std::size_t whole = in.size() - (in.size() % hn::Lanes(Wide<double>{}));
    ramp(Wide<double>{}, 0, whole);
    ramp(hn::CappedTag<double, 1>{}, whole, in.size());
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
