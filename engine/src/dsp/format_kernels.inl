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

void from_int16_stereo(std::span<const std::int16_t> in, std::span<float> left, std::span<float> right) {
    static_assert(std::endian::native == std::endian::little);
    for_each_vector<float>(left.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const hn::RebindToSigned<decltype(tag)> pairs;
        // Highway's loads copy bytes, so they may read memory of any type.
        const auto both = hn::LoadU(pairs, reinterpret_cast<const std::int32_t*>(&in[2 * i]));
        const auto scale = hn::Set(tag, 0x1p-15F);
        hn::StoreU(hn::Mul(hn::ConvertTo(tag, hn::ShiftRight<16>(hn::ShiftLeft<16>(both))), scale), tag,
                   &left[i]);
        hn::StoreU(hn::Mul(hn::ConvertTo(tag, hn::ShiftRight<16>(both)), scale), tag, &right[i]);
    });
}

void interleave_stereo(std::span<const float> left, std::span<const float> right, std::span<float> out) {
    for_each_vector<float>(left.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const auto first = hn::LoadU(tag, &left[i]);
        const auto second = hn::LoadU(tag, &right[i]);
        hn::StoreU(zip<false>(first, second), tag, &out[2 * i]);
        hn::StoreU(zip<true>(first, second), tag, &out[(2 * i) + hn::Lanes(tag)]);
    });
}

template <std::size_t First>
constexpr std::size_t every_other(std::size_t lane) {
    return First + (2 * lane);
}

void deinterleave_stereo(std::span<const float> in, std::span<float> left, std::span<float> right) {
    for_each_vector<float>(left.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const auto front = hn::LoadU(tag, &in[2 * i]);
        const auto back = hn::LoadU(tag, &in[(2 * i) + hn::Lanes(tag)]);
        hn::StoreU(shuffle<every_other<0>>(front, back), tag, &left[i]);
        hn::StoreU(shuffle<every_other<1>>(front, back), tag, &right[i]);
    });
}

bool are_finite(std::span<const float> samples) {
    // Without an early exit the compiler vectorises this: only a full exponent carries into the sign bit.
    std::uint32_t carries = 0;
    HWY_UNROLL(4)
    for (const float sample : samples) {
        carries |= (std::bit_cast<std::uint32_t>(sample) & 0x7F80'0000U) + 0x0080'0000U;
    }
    return carries >> 31U == 0;
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
