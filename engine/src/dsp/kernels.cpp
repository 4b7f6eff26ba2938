#include "dsp/kernels.hpp"

#include "dsp/highway_setup.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <numbers>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels.cpp"

// Highway compiles this file once for each target, and needs its headers in this order.
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "dsp/lanes.inl"
#include "dsp/gain_kernels.inl"
#include "dsp/sine_kernels.inl"
#include "dsp/biquad_kernels.inl"
#include "dsp/format_kernels.inl"
#include "dsp/fir_kernels.inl"
#include "dsp/fft_kernels.inl"
// clang-format on

namespace tapline::dsp::HWY_NAMESPACE {
namespace {

template <typename Tap>
constexpr FirKernels<Tap> fir_table{
    .dot = dot<Tap>, .apply_tile = apply_tile<Tap>, .convolve = convolve<Tap>, .blend_rows = blend_rows<Tap>};

constexpr Kernels table{
    .scale = apply_gain<false>,
    .add_scaled = apply_gain<true>,
    .sine = sine,
    .steady_sine = steady_sine,
    .biquad_direct = biquad_direct,
    .biquad_ahead = biquad_ahead,
    .from_int16 = from_integers<std::int16_t>,
    .from_int32 = from_integers<std::int32_t>,
    .from_int16_stereo = from_int16_stereo,
    .interleave_stereo = interleave_stereo,
    .deinterleave_stereo = deinterleave_stereo,
    .are_finite = are_finite,
    .fir_float = fir_table<float>,
    .fir_double = fir_table<double>,
    .fft_split = fft<false>,
    .fft_join = fft<true>,
    .sum_products = sum_products,
};

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE

#if HWY_ONCE
namespace tapline::dsp {

// This uses the compiler's test of the CPU. Highway's is in a shared library that spends 4 ms timing the
// clock when it is loaded.
std::vector<CodePath> runnable_paths() {
    std::vector<CodePath> paths;
#if defined(__x86_64__)
    __builtin_cpu_init();
    const bool avx2 =
        __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")) {
        paths.push_back({"avx512", &N_AVX3::table});
    }
    if (avx2) {
        paths.push_back({"avx2", &N_AVX2::table});
    }
#else
    paths.push_back({"neon", &N_NEON::table});
#endif
    paths.push_back({"portable", HWY_CHOOSE_FALLBACK(table)});
    return paths;
}

} // namespace tapline::dsp
#endif
