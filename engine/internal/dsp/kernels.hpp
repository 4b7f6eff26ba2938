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

/// One pass of an FFT over blocks of `2 * half` complex values. Complex arrays hold all their real parts,
/// then all their imaginary parts.
struct FftPass {
    std::size_t half = 0;
    /// The factors of the butterflies: one for each block, or one for each pair of values.
    AlignedVector<float> roots;
};

/// Several complex arrays are stored *in strips*, so that summing over them reads memory in order. A strip is
/// this many real parts and then as many imaginary parts. The first strip of every array comes first, then
/// the second strip of every array, and so on.
inline constexpr std::size_t strip_values = 64;

/// The inner loops of one code path. Each lane does the scalar arithmetic and each multiply-add is fused,
/// so every path gives the same bits. Where `in` and `out` have one type they may be the same memory.
struct Kernels {
    /// `out = in * gain`; silence in gives positive zeros, whatever the gain's sign.
    void (*scale)(std::span<const float> in, GainLine gain, std::span<float> out);
    /// `out += in * gain`
    void (*add_scaled)(std::span<const float> in, GainLine gain, std::span<float> out);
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
    FirKernels<float> fir_float;
    FirKernels<double> fir_double;
    /// In each pass, the halves (a, b) of each block become (a + root b, a - root b). `fft_join` undoes that,
    /// and doubles the values in each pass.
    void (*fft_split)(std::span<const FftPass> passes, std::span<float> values);
    void (*fft_join)(std::span<const FftPass> passes, std::span<float> values);
    /// Transposes a matrix with `rows` rows. Its rows and its columns must each number a multiple of 16.
    void (*transpose)(std::span<const float> in, std::size_t rows, std::span<float> out);
    /// `a` and `b` hold equally many complex arrays, in strips. `sum` gets the sum over k of `b[k] * a[first
    /// + k]`, element by element, where `a` wraps around.
    void (*sum_products)(std::span<const float> a, std::size_t first, std::span<const float> b,
                         std::span<float> sum);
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
