#include "dsp/pink_filter.hpp"

#include "dsp/stable_math.hpp"

#include <cmath>
#include <numbers>

namespace tapline::dsp {

PinkFilter::PinkFilter(double rate) {
    // A pole every two octaves, each with a zero an octave above it, gives half of a first-order slope: 3 dB
    // an octave. The first section takes back the rise that sampling adds near half the rate.
    sections_.push_back({.zero = -0.095, .pole = 0});
    // NOLINTNEXTLINE(bugprone-float-loop-counter, *FloatLoopCounter): exact.
    for (double corner = 0.5; corner * rate > 1; corner /= 4) {
        sections_.push_back(
            {.zero = exp(-4 * std::numbers::pi * corner), .pole = exp(-2 * std::numbers::pi * corner)});
    }

    // The filter's power gain is integrated over the frequency u^4, which makes the grid dense where the
    // response is steep.
    constexpr int points = 400;
    double power = 0;
    for (int point = 0; point < points; ++point) {
        const double u = (point + 0.5) / points;
        const double half_sine = sin_pi(u * u * u * u / 2);
        double gain = 4 * u * u * u / points;
        for (const Section& section : sections_) {
            const auto squared = [&](double root) {
                return ((1 - root) * (1 - root)) + (4 * root * half_sine * half_sine);
            };
            gain *= squared(section.zero) / squared(section.pole);
        }
        power += gain;
    }
    gain_ = 0.125 / std::sqrt(power / 3);
}

void PinkFilter::process(std::span<float> samples) noexcept {
    for (float& sample : samples) {
        double value = sample * gain_;
        for (Section& section : sections_) {
            const double out = value + section.state;
            section.state = (section.pole * out) - (section.zero * value);
            value = out;
        }
        sample = static_cast<float>(value);
    }
}

void PinkFilter::clear() noexcept {
    for (Section& section : sections_) {
        section.state = 0;
    }
}

} // namespace tapline::dsp
