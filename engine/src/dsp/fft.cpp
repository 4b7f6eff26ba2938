#include "dsp/fft.hpp"

#include "dsp/stable_math.hpp"

namespace tapline::dsp {
namespace {

constexpr std::size_t neighbours = 16;

/// Transposes the real parts and the imaginary parts, each a matrix with `rows` rows.
void transpose_parts(std::span<const float> in, std::size_t rows, std::span<float> out) {
    const std::size_t size = in.size() / 2;
    kernels().transpose(in.first(size), rows, out.first(size));
    kernels().transpose(in.last(size), rows, out.last(size));
}

/// `angle_at` gives the angle of each root, in half turns.
template <typename AngleAt>
FftPass pass_with_roots(std::size_t half, std::size_t count, AngleAt angle_at) {
    FftPass pass{.half = half, .roots = AlignedVector<float>(2 * count)};
    for (std::size_t index = 0; index < count; ++index) {
        pass.roots[index] = static_cast<float>(cos_pi(angle_at(index)));
        pass.roots[count + index] = static_cast<float>(sin_pi(angle_at(index)));
    }
    return pass;
}

} // namespace

Fft::Fft(std::size_t size) {
    const std::size_t groups = size / neighbours;
    // Each block is a remainder modulo X^length - c. These are the angles of each c's square root.
    std::vector<double> angles{0.25};
    for (std::size_t half = size / 2; half > 0; half /= 2) {
        if (half >= neighbours) {
            before_transposing_.push_back(
                pass_with_roots(half, angles.size(), [&](std::size_t block) { return angles[block]; }));
        } else {
            after_transposing_.push_back(pass_with_roots(half * groups, size / 2, [&](std::size_t pair) {
                return angles[(pair % groups * (angles.size() / groups)) + (pair / (half * groups))];
            }));
        }
        std::vector<double> halved;
        halved.reserve(2 * angles.size());
        for (const double angle : angles) {
            halved.insert(halved.end(), {angle / 2, (angle + 1) / 2});
        }
        angles = std::move(halved);
    }
}

void Fft::forward(std::span<float> samples, std::span<float> spectrum) const noexcept {
    kernels().fft_split(before_transposing_, samples);
    transpose_parts(samples, samples.size() / 2 / neighbours, spectrum);
    kernels().fft_split(after_transposing_, spectrum);
}

void Fft::inverse(std::span<float> spectrum, std::span<float> samples) const noexcept {
    kernels().fft_join(after_transposing_, spectrum);
    transpose_parts(spectrum, neighbours, samples);
    kernels().fft_join(before_transposing_, samples);
}

} // namespace tapline::dsp
