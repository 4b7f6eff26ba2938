// What all kernels share. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// The widest vector whose lanes can be shuffled. The portable path's have one lane.
template <typename Lane>
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
using Wide = hn::CappedTag<Lane, 1>;
#else
using Wide = hn::ScalableTag<Lane>;
#endif

/// An array of vectors that stays in registers. `std::array` would not, since its functions are compiled
/// without the target's instructions.
template <typename Tag, std::size_t Count>
using Vectors = hn::Vec<Tag>[Count]; // NOLINT(*-avoid-c-arrays)

template <auto Pick, typename Vector, std::size_t... Lane>
HWY_INLINE Vector shuffle(Vector a, Vector b, std::index_sequence<Lane...> /*lanes*/) {
    if constexpr (sizeof...(Lane) == 1) {
        return Pick(0) == 0 ? a : b;
    } else {
#if __has_builtin(__builtin_shufflevector)
        return Vector{__builtin_shufflevector(a.raw, b.raw, Pick(Lane)...)};
#else
        // GCC 11 takes the lanes in a vector of integers, which is the type of a comparison.
        return Vector{__builtin_shuffle(a.raw, b.raw, decltype(a.raw < b.raw){Pick(Lane)...})};
#endif
    }
}

/// Lane i of the result is lane `Pick(i)` of the two vectors end to end. Highway's own shuffles of two
/// vectors stay within 128 bits.
template <auto Pick, typename Vector>
HWY_INLINE Vector shuffle(Vector a, Vector b) {
    return shuffle<Pick>(a, b, std::make_index_sequence<hn::MaxLanes(hn::DFromV<Vector>{})>{});
}

template <std::size_t Lanes, bool Back>
constexpr std::size_t in_turn(std::size_t lane) {
    const std::size_t place = lane + (Back ? Lanes : 0);
    return (place / 2) + (place % 2 * Lanes);
}

/// The front or the back half of two vectors' lanes taken in turn.
template <bool Back, typename Vector>
HWY_INLINE Vector zip(Vector a, Vector b) {
    return shuffle<in_turn<hn::MaxLanes(hn::DFromV<Vector>{}), Back>>(a, b);
}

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

/// `a * b - c`, rounded once.
template <typename Vector>
HWY_INLINE Vector product_minus(Vector a, Vector b, Vector c) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
    return hn::MulSub(a, b, c);
#else
    return fused(a, b, hn::Neg(c));
#endif
}

/// `c - a * b`, rounded once.
template <typename Vector>
HWY_INLINE Vector minus_product(Vector a, Vector b, Vector c) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
    return hn::NegMulAdd(a, b, c);
#else
    return fused(hn::Neg(a), b, c);
#endif
}

/// Keeps the compiler from loading a vector again for each use, which would leave the arithmetic waiting.
template <typename Vector>
HWY_INLINE Vector in_register(Vector vector) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
    __asm__("" : "+v"(vector.raw));
#endif
    return vector;
}

/// Calls `body(tag, index)` over whole vectors, then over single lanes, so the tail shares its arithmetic.
template <typename Lane, typename Body>
HWY_INLINE void for_each_vector(std::size_t count, Body body) {
    const Wide<Lane> wide;
    constexpr std::size_t lanes = hn::MaxLanes(Wide<Lane>{});
    const std::size_t whole = count - (count % lanes);
    HWY_UNROLL(4)
    for (std::size_t index = 0; index < whole; index += lanes) {
        body(wide, index);
    }
    for (std::size_t index = whole; index < count; ++index) {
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

/// Rounds doubles to floats. Highway's own turns an infinity into the largest float on its portable targets.
template <typename Narrow, typename Doubles>
HWY_INLINE hn::Vec<Narrow> to_floats(Narrow narrow, Doubles values) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
    return hn::Set(narrow, static_cast<float>(hn::GetLane(values)));
#else
    return hn::DemoteTo(narrow, values);
#endif
}

template <typename Tag>
HWY_INLINE void store_as_float(Tag /*tag*/, hn::Vec<Tag> values, float* out) {
    const hn::Rebind<float, Tag> narrow;
    if constexpr (std::is_same_v<hn::TFromD<Tag>, float>) {
        hn::StoreU(values, narrow, out);
    } else {
        hn::StoreU(to_floats(narrow, values), narrow, out);
    }
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
