#include "dsp/biquad_design.hpp"

#include "dsp/stable_math.hpp"

#include <array>
#include <cmath>

namespace tapline::dsp {
namespace {

using Polynomial = std::array<double, 3>;

BiquadCoefficients normalised(const Polynomial& b, const Polynomial& a) {
    return {.b0 = b[0] / a[0], .b1 = b[1] / a[0], .b2 = b[2] / a[0], .a1 = a[1] / a[0], .a2 = a[2] / a[0]};
}

/// A high shelf is a low shelf with the frequency axis mirrored, which `side` does when it is -1.
BiquadCoefficients shelf(double side, double cosine, double alpha, double a) {
    const double c = side * cosine;
    const double width = 2 * std::sqrt(a) * alpha;
    const double top = (a + 1) - ((a - 1) * c);
    const double bottom = (a + 1) + ((a - 1) * c);
    return normalised({a * (top + width), side * 2 * a * ((a - 1) - ((a + 1) * c)), a * (top - width)},
                      {bottom + width, side * -2 * ((a - 1) + ((a + 1) * c)), bottom - width});
}

} // namespace

BiquadCoefficients design_biquad(const BiquadShape& shape) noexcept {
    const double c = cos_pi(2 * shape.frequency);
    const double alpha = sin_pi(2 * shape.frequency) / (2 * shape.q);
    const double a = std::sqrt(shape.gain);
    const Polynomial poles{1 + alpha, -2 * c, 1 - alpha};
    switch (shape.mode) {
    case BiquadMode::lowpass: return normalised({(1 - c) / 2, 1 - c, (1 - c) / 2}, poles);
    case BiquadMode::highpass: return normalised({(1 + c) / 2, -(1 + c), (1 + c) / 2}, poles);
    case BiquadMode::bandpass: return normalised({alpha, 0, -alpha}, poles);
    case BiquadMode::notch: return normalised({1, -2 * c, 1}, poles);
    case BiquadMode::allpass: return normalised({1 - alpha, -2 * c, 1 + alpha}, poles);
    case BiquadMode::peaking:
        return normalised({1 + (alpha * a), -2 * c, 1 - (alpha * a)},
                          {1 + (alpha / a), -2 * c, 1 - (alpha / a)});
    case BiquadMode::lowshelf: return shelf(1, c, alpha, a);
    case BiquadMode::highshelf: return shelf(-1, c, alpha, a);
    }
    return {};
}

} // namespace tapline::dsp
