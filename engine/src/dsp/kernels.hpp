#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace tapline::dsp {

/// A gain that is `from + step * (elapsed + i)` at element i, worked out in double.
struct GainLine {
    double from = 1;
    double step = 0;
    double elapsed = 0;
};

/// Normalised so that a0 is 1.
struct BiquadCoefficients {
    double b0 = 1;
    double b1 = 0;
    double b2 = 0;
    double a1 = 0;
    double a2 = 0;
};

/// Direct form I, whose state stays meaningful when the coefficients move.
struct BiquadState {
    double x1 = 0;
    double x2 = 0;
    double y1 = 0;
    double y2 = 0;

    friend bool operator==(const BiquadState&, const BiquadState&) = default;
};

/// A filter's length must be a multiple of this: the number of partial sums on every path.
inline constexpr std::size_t fir_lanes = 16;

/// One output frame of a filter bank: where its input window starts, and its taps.
template <typename Tap>
struct FirFrame {
    std::size_t window;
    const Tap* taps;
};

template <typename Tap>
struct FirKernels {
    /// `out[i]` is the dot product of `length` taps with the window of `frames[i]`.
    void (*apply)(std::span<const FirFrame<Tap>> frames, std::size_t length, const float* in, float* out);
    /// `out[i]` is the sum of `taps[k] * in[i - k]`, so `in` has the filter's length less one before it.
    void (*convolve)(std::span<const Tap> taps, const float* in, std::span<float> out);
    /// `out` is the weighted sum of four neighbouring rows, each as long as `out`.
    void (*blend_rows)(const Tap* rows, std::span<const Tap, 4> weights, std::span<Tap> out);
};

/// One pass of an FFT over blocks of `2 * half` complex values. Complex arrays hold all their real parts,
/// then all their imaginary parts.
struct FftPass {
    std::size_t half = 0;
    /// One for each block, or one for each pair of values.
    std::vector<float> roots;
};

/// The inner loops of one code path. Each lane does the scalar arithmetic and each multiply-add is fused,
/// so every path gives the same bits. Where `in` and `out` have one type they may be the same memory.
struct Kernels {
    /// `out = in * gain`; silence in gives positive zeros, whatever the gain's sign.
    void (*scale)(std::span<const float> in, GainLine gain, std::span<float> out);
    /// `out += in * gain`
    void (*add_scaled)(std::span<const float> in, GainLine gain, std::span<float> out);
    /// `out[i] = sin(phase + i * step)`, where 2^64 is one cycle.
    void (*sine)(std::uint64_t phase, std::uint64_t step, std::span<float> out);
    void (*biquad)(const BiquadCoefficients& filter, BiquadState& state, std::span<const float> in,
                   std::span<float> out);
    /// Full scale becomes 1.
    void (*from_int16)(std::span<const std::int16_t> in, std::span<float> out);
    void (*from_int32)(std::span<const std::int32_t> in, std::span<float> out);
    void (*interleave_stereo)(std::span<const float> left, std::span<const float> right,
                              std::span<float> out);
    void (*deinterleave_stereo)(std::span<const float> in, std::span<float> left, std::span<float> right);
    FirKernels<float> fir_float;
    FirKernels<double> fir_double;
    /// Each block's halves (a, b) become (a + root b, a - root b). `join` undoes that, and doubles.
    void (*fft_split)(const FftPass& pass, std::span<float> values);
    void (*fft_join)(const FftPass& pass, std::span<float> values);
    /// `sum += a * b`, all complex.
    void (*multiply_add)(std::span<const float> a, std::span<const float> b, std::span<float> sum);
};

struct CodePath {
    std::string_view name;
    const Kernels* kernels;
};

/// The paths that were compiled and that this CPU can run, fastest first.
std::vector<CodePath> runnable_paths();

/// The kernels of the path in use.
const Kernels& kernels() noexcept;

} // namespace tapline::dsp
