#pragma once

#include "core/aligned_vector.hpp"

#include <array>
#include <atomic>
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

/// A steady sine is computed exactly once in this many frames, and by rotating that point in between.
inline constexpr std::size_t sine_run = 32;

/// The sine and the cosine of the angle by which a steady sine advances in 0, 1, 2 and more frames of a run.
struct SineTurns {
    alignas(64) std::array<double, sine_run> sines{};
    std::array<double, sine_run> cosines{};
    std::uint64_t step = 0;
};

/// The polynomial 1 + c1 / z + c2 / z^2.
struct Poles {
    double c1 = 0;
    double c2 = 0;
};

/// A second-order filter, normalised so that a0 is 1.
struct BiquadCoefficients {
    double b0 = 1;
    double b1 = 0;
    double b2 = 0;
    /// The filter's own poles, then their second, fourth and eighth powers.
    std::array<Poles, 4> poles;
};

/// Each signal's latest values, the newest last. Direct form I needs two inputs and two outputs, which stay
/// meaningful when the coefficients move; the look-ahead form needs the rest too.
struct alignas(64) BiquadState {
    std::array<double, 8> inputs{};
    /// What goes into each of the three look-ahead stages.
    std::array<std::array<double, 8>, 3> stages{};
    std::array<double, 16> outputs{};

    friend bool operator==(const BiquadState&, const BiquadState&) = default;
};

/// Every code path sums a filter in this many partial sums, so a filter for `dot` must be a multiple of it in
/// length.
inline constexpr std::size_t fir_lanes = 16;

/// How many neighbouring output frames of a filter bank are computed side by side, as one *tile*.
inline constexpr std::size_t tile_frames = 16;

/// The filter of each frame of a tile. Each is summed from both ends to its centre. That adds the small terms
/// first, for the least rounding, and in an order that does not depend on the frame's lane.
template <typename Tap>
struct FirTile {
    /// Rows of `tile_frames` taps. The rows belong to the first input frame, the last, the second, the last
    /// but one and so on. A tap is zero if that input is out of its frame's reach, or past its centre.
    std::span<const Tap> taps;
    /// How much later the last frame's input lies than the first's.
    std::size_t spread;
    /// For this many pairs of rows at the start, only the first half of the frames has taps in the first row
    /// of a pair, and only the second half in the second. For as many at the end, it is the other way round.
    std::size_t half_lag = 0;
};

/// One use of a tile: its first row's input, and room for its `tile_frames` results.
struct TileUse {
    const float* in;
    float* out;
};

template <typename Tap>
struct FirKernels {
    /// Returns the sum of `taps[k] * in[k]`.
    float (*dot)(std::span<const Tap> taps, const float* in);
    /// Input that a frame does not reach has no effect on it, whatever its value.
    void (*apply_tile)(const FirTile<Tap>& tile, std::span<const TileUse> uses);
    /// `out[i]` is the sum of `taps[k] * in[i - k]`, so `taps.size() - 1` earlier samples must lie before
    /// `in`.
    void (*convolve)(std::span<const Tap> taps, const float* in, std::span<float> out);
    /// `out` is the weighted sum of four neighbouring rows, each as long as `out`.
    void (*blend_rows)(const Tap* rows, std::span<const Tap, 4> weights, std::span<Tap> out);
};

/// An FFT splits its values in halves, and those again, until a block is a *square* of this many rows and
/// columns. The square is then split into its rows, and transposed so that splitting those fills vectors too.
inline constexpr std::size_t fft_side = 16;
inline constexpr std::size_t fft_square = fft_side * fft_side;

/// The factor by which an FFT splits each block. The whole is block 1, and the halves of block n are 2n and
/// 2n + 1. Complex arrays hold all their real parts, then all their imaginary parts.
struct FftRoots {
    /// The real and the imaginary part in turn, for each block that is longer than a row.
    AlignedVector<float> blocks;
    /// For each square, a square of roots. Column c belongs to row c of the values, and its row n is for the
    /// block of that row which is numbered n if the row is numbered 1.
    AlignedVector<float> columns;
};

/// Several complex arrays are stored *in strips*, so that summing over them reads memory in order. A strip is
/// this many real parts and then as many imaginary parts. The first strip of every array comes first, then
/// the second strip of every array, and so on.
inline constexpr std::size_t strip_values = 64;

/// The inner loops of one code path. Each lane does the scalar arithmetic and each multiply-add is fused,
/// so every path gives the same bits. Where `in` and `out` have one type they may be the same memory.
struct Kernels {
    /// `out = in * gain`; silence in gives positive zeros, whatever the gain's sign.
    void (*scale)(std::span<const float> in, const GainLine& gain, std::span<float> out);
    /// `out += in * gain`
    void (*add_scaled)(std::span<const float> in, const GainLine& gain, std::span<float> out);
    /// `out[i] = sin(phase + i * step)`, where 2^64 is one cycle.
    void (*sine)(std::uint64_t phase, std::uint64_t step, std::span<float> out);
    /// The same wave with far less work. Runs start at the multiples of `sine_run`, and `out` at `frame`.
    void (*steady_sine)(const SineTurns& turns, std::uint64_t phase, std::uint64_t frame,
                        std::span<float> out);
    /// Direct form I, in which each frame waits for the one before.
    void (*biquad_direct)(const BiquadCoefficients& filter, BiquadState& state, std::span<const float> in,
                          std::span<float> out);
    /// The same filter with each frame waiting only for the eighth before, so that frames fill a vector.
    void (*biquad_ahead)(const BiquadCoefficients& filter, BiquadState& state, std::span<const float> in,
                         std::span<float> out);
    /// These scale integers so that full scale becomes 1.
    void (*from_int16)(std::span<const std::int16_t> in, std::span<float> out);
    void (*from_int32)(std::span<const std::int32_t> in, std::span<float> out);
    void (*from_int16_stereo)(std::span<const std::int16_t> in, std::span<float> left,
                              std::span<float> right);
    void (*interleave_stereo)(std::span<const float> left, std::span<const float> right,
                              std::span<float> out);
    void (*deinterleave_stereo)(std::span<const float> in, std::span<float> left, std::span<float> right);
    /// Whether no sample is infinite or NaN.
    bool (*are_finite)(std::span<const float> samples);

    FirKernels<float> fir_float;
    FirKernels<double> fir_double;
    /// Splits blocks down to single values: the halves (a, b) of each become (a + root b, a - root b).
    /// `fft_join` undoes that, and doubles the values at each level.
    void (*fft_split)(const FftRoots& roots, std::span<float> values);
    void (*fft_join)(const FftRoots& roots, std::span<float> values);
    /// `ring` and `factors` hold equally many complex arrays, in strips. This stores `values` as
    /// `ring[newest]`, and replaces them with the sum over k of `factors[k] * ring[newest + k]`, element by
    /// element.
    void (*sum_products)(std::span<float> ring, std::size_t newest, std::span<const float> factors,
                         std::span<float> values);
};

struct CodePath {
    std::string_view name;
    const Kernels* kernels;
};

/// The paths that were compiled and that this CPU can run, fastest first.
std::vector<CodePath> runnable_paths();

/// It is null until `choose_kernels` or `use_simd_path` has run.
extern std::atomic<const Kernels*> chosen_kernels;
const Kernels& choose_kernels() noexcept;

/// The kernels of the path in use.
inline const Kernels& kernels() noexcept {
    const Kernels* chosen = chosen_kernels.load(std::memory_order_relaxed);
    return chosen != nullptr ? *chosen : choose_kernels();
}

} // namespace tapline::dsp
