#pragma once

#include <complex>
#include <span>
#include <vector>

/// These transforms are for measuring only, because their bits may differ between machines.
namespace tapline::harness {

using Spectrum = std::vector<std::complex<double>>;

/// The bins from 0 to half the rate, of the samples padded with zeros to `size`, a power of two.
Spectrum spectrum_of(std::vector<double> samples, std::size_t size);
/// The inverse of `spectrum_of`.
std::vector<double> samples_of(const Spectrum& spectrum);

/// The sum of `a[i] * b[i + lag]`, for each lag from `1 - a.size()` to `b.size() - 1`.
std::vector<double> correlate(std::span<const float> a, std::span<const float> b);

} // namespace tapline::harness
