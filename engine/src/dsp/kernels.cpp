#include "dsp/kernels.hpp"

#include <array>
#include <cmath>
#include <numbers>

// Left out: targets without a fused multiply-add, and those whose vectors have no fixed size.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#define HWY_COMPILE_ALL_ATTAINABLE
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels.cpp"

// Highway compiles this file once for each target, and needs its headers in this order.
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "dsp/lanes.inl"
#include "dsp/signal_kernels.inl"
#include "dsp/format_kernels.inl"
#include "dsp/fir_kernels.inl"
#include "dsp/fft_kernels.inl"
// clang-format on

namespace tapline::dsp::HWY_NAMESPACE {
namespace {

constexpr Kernels table{
    .scale = apply_gain<false>,
    .add_scaled = apply_gain<true>,
    .sine = sine,
    .biquad = biquad,
    .from_int16 = from_integers<std::int16_t>,
    .from_int32 = from_integers<std::int32_t>,
    .interleave_stereo = interleave_stereo,
    .deinterleave_stereo = deinterleave_stereo,
    .fir_float = {.apply = apply_fir<float>, .convolve = convolve<float>, .blend_rows = blend_rows<float>},
    .fir_double = {.apply = apply_fir<double>,
                   .convolve = convolve<double>,
                   .blend_rows = blend_rows<double>},
    .fft_split = fft_pass<false>,
    .fft_join = fft_pass<true>,
    .multiply_add = multiply_add,
};

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE

#if HWY_ONCE
namespace tapline::dsp {

std::vector<CodePath> runnable_paths() {
    std::vector<CodePath> paths;
    const auto offer = [&](std::int64_t target, std::string_view name, const Kernels* table) {
        if (table != nullptr && (hwy::SupportedTargets() & target) != 0) {
            paths.push_back({name, table});
        }
    };
    offer(HWY_AVX3, "avx512", HWY_CHOOSE_AVX3(table));
    offer(HWY_AVX2, "avx2", HWY_CHOOSE_AVX2(table));
    offer(HWY_NEON, "neon", HWY_CHOOSE_NEON(table));
    paths.push_back({"portable", HWY_CHOOSE_FALLBACK(table)});
    return paths;
}

} // namespace tapline::dsp
#endif
