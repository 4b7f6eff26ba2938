#include "dsp/fft.hpp"

#include "dsp/stable_math.hpp"

#include <ranges>

namespace tapline::dsp {
namespace {

constexpr std::size_t neighbours = 16;

/// Transposes the real parts and the imaginary parts, each a matrix with `neighbours` columns or rows.
template <bool Back>
void transpose(std::span<const float> in, std::span<float> out) {
    const std::size_t size = in.size() / 2;
    const std::size_t groups = size / neighbours;
    for (std::size_t part = 0; part < in.size(); part += size) {
        // A square at a time, so that each cache line is visited once.
        for (std::size_t square = 0; square < groups; square += neighbours) {
            for (std::size_t member = 0; member < neighbours; ++member) {
                for (std::size_t group = square; group < square + neighbours; ++group) {
                    const std::size_t together = part + (group * neighbours) + member;
                    const std::size_t spread = part + (member * groups) + group;
                    out[Back ? together : spread] = in[Back ? spread : together];
                }
            }
        }
    }
}

/// Angles are in half turns.
template <typename AngleAt>
FftPass pass_with_roots(std::size_t half, std::size_t count, AngleAt angle_at) {
    FftPass pass{.half = half, .roots = std::vector<float>(2 * count)};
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
    for (const FftPass& pass : before_transposing_) {
        kernels().fft_split(pass, samples);
    }
    transpose<false>(samples, spectrum);
    for (const FftPass& pass : after_transposing_) {
        kernels().fft_split(pass, spectrum);
    }
}

void Fft::inverse(std::span<float> spectrum, std::span<float> samples) const noexcept {
    for (const FftPass& pass : std::views::reverse(after_transposing_)) {
        kernels().fft_join(pass, spectrum);
    }
    transpose<true>(spectrum, samples);
    for (const FftPass& pass : std::views::reverse(before_transposing_)) {
        kernels().fft_join(pass, samples);
    }
}

} // namespace tapline::dsp
