#include "analysis/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <unsupported/Eigen/FFT>

namespace tapline::harness {
namespace {

/// One transform serves each thread, because it caches its tables for every size.
Eigen::FFT<double>& transform() {
    using Fft = Eigen::FFT<double>;
    thread_local Fft fft(Fft::impl_type(), Fft::HalfSpectrum);
    return fft;
}

} // namespace

Spectrum spectrum_of(std::vector<double> samples, std::size_t size) {
    samples.resize(size);
    Spectrum spectrum((size / 2) + 1);
    transform().fwd(spectrum.data(), samples.data(), std::ssize(samples));
    return spectrum;
}

std::vector<double> samples_of(const Spectrum& spectrum) {
    std::vector<double> samples((spectrum.size() - 1) * 2);
    transform().inv(samples.data(), spectrum.data(), std::ssize(samples));
    return samples;
}

std::vector<double> correlate(std::span<const float> a, std::span<const float> b) {
    const std::size_t size = std::bit_ceil(std::max<std::size_t>(a.size() + b.size(), 4));
    Spectrum product = spectrum_of({a.rbegin(), a.rend()}, size);
    std::ranges::transform(product, spectrum_of({b.begin(), b.end()}, size), product.begin(),
                           std::multiplies{});
    std::vector<double> sums = samples_of(product);
    sums.resize(a.size() + b.size() - 1);
    return sums;
}

} // namespace tapline::harness
