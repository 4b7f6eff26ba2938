// Sample format conversion. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

template <typename Integer>
void from_integers(std::span<const Integer> in, std::span<float> out) {
    constexpr float scale = -1.0F / static_cast<float>(std::numeric_limits<Integer>::min());
    for_each_vector<float>(in.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const auto whole = load_as(hn::RebindToSigned<decltype(tag)>{}, &in[i]);
        hn::StoreU(hn::Mul(hn::ConvertTo(tag, whole), hn::Set(tag, scale)), tag, &out[i]);
    });
}

void interleave_stereo(std::span<const float> left, std::span<const float> right, std::span<float> out) {
    for_each_vector<float>(left.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        hn::StoreInterleaved2(hn::LoadU(tag, &left[i]), hn::LoadU(tag, &right[i]), tag, &out[2 * i]);
    });
}

void deinterleave_stereo(std::span<const float> in, std::span<float> left, std::span<float> right) {
    for_each_vector<float>(left.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        auto first = hn::Zero(tag);
        auto second = hn::Zero(tag);
        hn::LoadInterleaved2(tag, &in[2 * i], first, second);
        hn::StoreU(first, tag, &left[i]);
        hn::StoreU(second, tag, &right[i]);
    });
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
