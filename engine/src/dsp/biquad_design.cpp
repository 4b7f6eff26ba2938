#include "dsp/biquad_design.hpp"

#include "dsp/stable_math.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::dsp {
namespace {

using Polynomial = std::array<double, 3>;

BiquadCoefficients normalised(const Polynomial& b, const Polynomial& a) {
    BiquadCoefficients filter{.b0 = b[0] / a[0], .b1 = b[1] / a[0], .b2 = b[2] / a[0]};
    Poles next{.c1 = a[1] / a[0], .c2 = a[2] / a[0]};
    for (Poles& poles : filter.poles) {
        poles = next;
        next = {.c1 = std::fma(-poles.c1, poles.c1, 2 * poles.c2), .c2 = poles.c2 * poles.c2};
    }
    return filter;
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

bool suits_look_ahead(const BiquadCoefficients& filter) noexcept {
    return 1 - std::abs(filter.poles.front().c2) > 1e-4;
}

void start_look_ahead(const BiquadCoefficients& filter, BiquadState& state) noexcept {
    // Only the last two outputs affect what follows, so the older ones can be taken as zeros. Each stage's
    // past input is then that output, filtered by the stage's poles.
    std::ranges::fill(std::span{state.outputs}.first<14>(), 0.0);
    for (std::size_t stage = 0; stage < state.stages.size(); ++stage) {
        const auto [c1, c2] = filter.poles[stage];
        const std::size_t gap = std::size_t{1} << stage;
        for (std::size_t now = state.outputs.size() - state.stages[stage].size();
             double& value : state.stages[stage]) {
            value =
                state.outputs[now] + (c1 * state.outputs[now - gap]) + (c2 * state.outputs[now - (2 * gap)]);
            ++now;
        }
    }
}

} // namespace tapline::dsp
