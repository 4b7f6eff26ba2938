// What all kernels share. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// `a * b + c`, rounded once. Highway's own is not fused on its portable targets.
template <typename Vector>
HWY_INLINE Vector fused(Vector a, Vector b, Vector c) {
#if HWY_TARGET == HWY_SCALAR
    return Vector(std::fma(a.raw, b.raw, c.raw));
#elif HWY_TARGET == HWY_EMU128
    for (std::size_t lane = 0; lane < hn::MaxLanes(hn::DFromV<Vector>{}); ++lane) {
        c.raw[lane] = std::fma(a.raw[lane], b.raw[lane], c.raw[lane]);
    }
    return c;
#else
    return hn::MulAdd(a, b, c);
#endif
}

/// Calls `body(tag, index)` over whole vectors, then over single lanes, so the tail shares its arithmetic.
template <typename Lane, typename Body>
HWY_INLINE void for_each_vector(std::size_t count, Body body) {
    const hn::ScalableTag<Lane> wide;
    std::size_t index = 0;
    for (; index + hn::Lanes(wide) <= count; index += hn::Lanes(wide)) {
        body(wide, index);
    }
    for (; index < count; ++index) {
        body(hn::CappedTag<Lane, 1>{}, index);
    }
}

/// Loads as many values as `tag` has lanes, widening them if its lanes are wider.
template <typename Tag, typename Value>
HWY_INLINE auto load_as(Tag tag, const Value* values) {
    if constexpr (std::is_same_v<hn::TFromD<Tag>, Value>) {
        return hn::LoadU(tag, values);
    } else {
        return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<Value, Tag>{}, values));
    }
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
