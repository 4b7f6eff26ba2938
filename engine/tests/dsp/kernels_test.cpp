#include "dsp/kernels.hpp"
#include "dsp/stable_math.hpp"
#include "support/support.hpp"

#include <tapline/convert/interleave.hpp>

#include <cmath>
#include <numeric>

namespace tapline::test {
namespace {

/// This length gives every code path some whole vectors and a tail.
constexpr std::size_t length = 77;

TEST(Kernels, ThereIsAlwaysAPortablePathAndOthersAreRefusedByName) {
    EXPECT_EQ(simd_paths().back(), "portable");
    EXPECT_EQ(code_from([] { use_simd_path("mmx"); }), ErrorCode::simd_unavailable);
}

TEST(Kernels, EachPathHasItsOwnCode) {
    std::set<const void*> tables;
    on_every_simd_path([&] { tables.insert(&dsp::kernels()); });
    EXPECT_EQ(tables.size(), simd_paths().size());
}

TEST(Kernels, MixingIsOneFusedOperationASample) {
    const Signal in = random_signal(length, 1);
    const Signal sum = random_signal(length, 2);
    for (const double step : {0.0, 0.0123}) {
        Signal expected(length);
        for (std::size_t i = 0; i < length; ++i) {
            expected[i] =
                std::fma(in[i], static_cast<float>(std::fma(static_cast<double>(i) + 5, step, 0.3)), sum[i]);
        }
        on_every_simd_path([&] {
            Signal out = sum;
            dsp::kernels().add_scaled(in, {.from = 0.3, .step = step, .elapsed = 5}, out);
            EXPECT_TRUE(same_bits({out}, {expected}));
        });
    }
}

TEST(Kernels, ANegativeGainLeavesSilencePositive) {
    on_every_simd_path([] {
        Signal out(length, 1);
        dsp::kernels().scale(Signal(length), {.from = -1}, out);
        EXPECT_TRUE(same_bits({out}, {Signal(length)}));
    });
}

TEST(Kernels, FindASampleThatIsNotFiniteAnywhere) {
    on_every_simd_path([] {
        Signal samples(length, std::numeric_limits<float>::max());
        EXPECT_TRUE(dsp::kernels().are_finite(samples));
        for (float& sample : samples) {
            for (const float bad : {-INFINITY, NAN}) {
                sample = bad;
                EXPECT_FALSE(dsp::kernels().are_finite(samples));
            }
            sample = -1;
        }
    });
}

TEST(Kernels, AResultTooLargeForAFloatIsInfiniteOnEveryPath) {
    const Signal in(length, 1);
    on_every_simd_path([&] {
        Signal out(length);
        dsp::kernels().scale(in, {.from = 1e300, .step = 1}, out);
        EXPECT_THAT(out, Each(INFINITY));
        dsp::BiquadState state;
        dsp::kernels().biquad_ahead({.b0 = -1e300}, state, in, out);
        EXPECT_THAT(out, Each(-INFINITY));
    });
}

TEST(Kernels, IntegersScaleByAPowerOfTwo) {
    std::vector<std::int16_t> shorts(length, -32768);
    shorts[1] = shorts.back() = 32767;
    std::vector<std::int32_t> ints(length, 0x7FFFFF00);
    on_every_simd_path([&] {
        Signal out(length);
        dsp::kernels().from_int16(shorts, out);
        EXPECT_EQ(out[0], -1);
        EXPECT_EQ(out[1], 32767.0F / 32768);
        EXPECT_EQ(out.back(), 32767.0F / 32768);
        Signal right(length / 2);
        dsp::kernels().from_int16_stereo(shorts, std::span{out}.first(right.size()), right);
        EXPECT_THAT(Signal(out.begin(), out.begin() + std::ssize(right)), Each(-1));
        EXPECT_THAT(Signal(right.begin(), right.begin() + 2), ElementsAre(32767.0F / 32768, -1));
        dsp::kernels().from_int32(ints, out);
        EXPECT_THAT(out, Each(8388607.0F / 8388608));
    });
}

TEST(Kernels, InterleavingKeepsEverySampleInItsPlace) {
    for (const std::size_t channels : {1U, 2U, 3U, 6U}) {
        Signal samples(length * channels);
        std::iota(samples.begin(), samples.end(), 0.0F);
        on_every_simd_path([&] {
            AudioBuffer planar(channels, length);
            deinterleave(samples, planar.view());
            EXPECT_EQ(planar.channel(channels - 1)[20], static_cast<float>((21 * channels) - 1));
            Signal back(samples.size());
            interleave(planar.view(), back);
            EXPECT_EQ(back, samples);
        });
    }
}

TEST(StableMath, AgreesWithTheStandardLibrary) {
    EXPECT_NEAR(dsp::level_from_decibels(-6), std::pow(10, -0.3), 1e-15);
    EXPECT_EQ(dsp::level_from_decibels(0), 1);
    EXPECT_NEAR(dsp::bessel_i0(13.6) / std::cyl_bessel_i(0, 13.6), 1, 1e-13);
}

TEST(StableMath, RandomBitsAreSplitMix64) {
    EXPECT_EQ(dsp::random_bits(0, 0), 0xE220A8397B1DCDAFU);
    EXPECT_EQ(dsp::random_bits(0, 1), 0x6E789E6AA1B965F4U);
}

TEST(StableMath, APhaseStepKeepsAllSixtyFourBits) {
    EXPECT_EQ(dsp::phase_from_cycles(1, 3), UINT64_MAX / 3);
    EXPECT_EQ(dsp::phase_from_cycles(-1.25), 3ULL << 62U);
}

} // namespace
} // namespace tapline::test
