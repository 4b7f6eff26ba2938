#include "dsp/stable_math.hpp"

#include <sleef.h>

#include <cmath>

namespace tapline::dsp {

double sin_pi(double x) noexcept {
    return Sleef_cinz_sinpid1_u05purec(x);
}

double cos_pi(double x) noexcept {
    return Sleef_cinz_cospid1_u05purec(x);
}

double exp(double x) noexcept {
    return Sleef_cinz_expd1_u10purec(x);
}

double log(double x) noexcept {
    return Sleef_cinz_logd1_u10purec(x);
}

double exp2(double x) noexcept {
    return Sleef_cinz_exp2d1_u10purec(x);
}

double level_from_decibels(double decibels) noexcept {
    return Sleef_cinz_exp10d1_u10purec(decibels / 20);
}

double bessel_i0(double x) noexcept {
    const double quarter_square = x * x / 4;
    double sum = 1;
    double term = 1;
    for (int k = 1; term > sum * 0x1p-56; ++k) {
        term *= quarter_square / (k * k);
        sum += term;
    }
    return sum;
}

std::uint64_t phase_from_cycles(double numerator, double denominator) noexcept {
    const double cycles = numerator / denominator;
    // This is what the division rounded away. Adding it back keeps a tone in phase for years.
    const double rest = std::fma(-cycles, denominator, numerator) / denominator;
    const auto wrapped = [](double value) {
        return static_cast<std::uint64_t>(static_cast<__int128_t>(std::round(std::fmod(value, 1) * 0x1p64)));
    };
    return wrapped(cycles) + wrapped(rest);
}

} // namespace tapline::dsp
