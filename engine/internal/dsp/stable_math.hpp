#pragma once

#include <cstdint>

/// Functions whose bits are the same on every machine, which libm does not promise.
namespace tapline::dsp {

/// These return sin(pi x) and cos(pi x).
double sin_pi(double x) noexcept;
double cos_pi(double x) noexcept;
double exp(double x) noexcept;
double log(double x) noexcept;
double exp2(double x) noexcept;
double level_from_decibels(double decibels) noexcept;
/// The modified Bessel function of the first kind and order 0.
double bessel_i0(double x) noexcept;

/// The fractional part of `numerator / denominator` cycles, where 2^64 is one cycle.
std::uint64_t phase_from_cycles(double numerator, double denominator = 1) noexcept;

/// Element `counter` of the random sequence named `key`: SplitMix64, which can start anywhere.
constexpr std::uint64_t random_bits(std::uint64_t key, std::uint64_t counter) noexcept {
    std::uint64_t bits = key + ((counter + 1) * 0x9E3779B97F4A7C15U);
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31U);
}

} // namespace tapline::dsp
