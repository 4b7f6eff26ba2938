#include "analysis/tone_spectrum.hpp"

#include "analysis/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

// A line is the inverse of the clip's length. Under the window below, a sine has all but 0.03% of its power
// within `core_lines` of its frequency, and all but -150 dB of it within `spread_lines`.
constexpr double core_lines = 3.5;
constexpr double spread_lines = 6.5;

/// The exponential of a semicircle, which is nearly Kaiser's window and needs no Bessel function.
double steep_window(std::size_t index, std::size_t size) {
    constexpr double steepness = 19;
    const double place = (((2 * static_cast<double>(index)) + 1) / static_cast<double>(size)) - 1;
    return std::exp(steepness * (std::sqrt(1 - (place * place)) - 1));
}

} // namespace

ToneSpectrum::ToneSpectrum(const Clip& channel)
    : line_hertz_(channel.rate().as_double() / static_cast<double>(channel.frames().count())) {
    const AudioBuffer audio = channel.read();
    const std::span<const float> samples = audio.channel(0);
    std::vector<double> window(samples.size());
    for (std::size_t i = 0; i < window.size(); ++i) {
        window[i] = steep_window(i, window.size());
    }
    dc_ = std::inner_product(window.begin(), window.end(), samples.begin(), 0.0) /
          std::accumulate(window.begin(), window.end(), 0.0);
    const std::size_t size = std::bit_ceil(std::max<std::size_t>(samples.size(), 4));
    const double scale = 4 / (static_cast<double>(size) *
                              std::inner_product(window.begin(), window.end(), window.begin(), 0.0));
    std::ranges::transform(window, samples, window.begin(),
                           [&](double weight, double sample) { return weight * (sample - dc_); });
    const Spectrum bins = spectrum_of(std::move(window), size);
    bin_hertz_ = channel.rate().as_double() / static_cast<double>(size);
    power_.resize(bins.size());
    std::ranges::transform(bins, power_.begin(),
                           [&](const std::complex<double>& bin) { return std::norm(bin) * scale; });
}

double ToneSpectrum::frames_to_resolve(double hertz, SampleRate rate) {
    return (core_lines + spread_lines) * rate.as_double() / hertz;
}

double ToneSpectrum::resolution() const {
    return (core_lines + spread_lines) * line_hertz_;
}

double ToneSpectrum::spread() const {
    return spread_lines * line_hertz_;
}

std::pair<std::size_t, std::size_t> ToneSpectrum::bins_around(double hertz, double reach) const {
    const auto bin_from = [&](double edge) {
        return static_cast<std::size_t>(
            std::clamp(std::ceil(edge / bin_hertz_), 0.0, static_cast<double>(power_.size())));
    };
    return {bin_from(hertz - reach), bin_from(hertz + reach)};
}

std::optional<Sine> ToneSpectrum::strongest(const Filter& among) const {
    std::size_t peak = 0;
    double peak_power = 0;
    for (std::size_t bin = 0; bin < power_.size(); ++bin) {
        if (power_[bin] > peak_power && (!among || among(hertz_of(bin)))) {
            peak = bin;
            peak_power = power_[bin];
        }
    }
    const auto [first, last] = bins_around(hertz_of(peak), 8 * spread());
    std::vector<double> around(&power_[first], &power_[first] + (last - first));
    const auto median = around.begin() + (std::ssize(around) / 2);
    std::ranges::nth_element(around, median);
    if (peak_power <= 100 * *median || peak_power <= 1e-14 * dc_ * dc_) {
        return std::nullopt;
    }
    // A sine spreads evenly to both sides, so its frequency is the centre of its power.
    double power = 0;
    double moment = 0;
    for (auto [bin, end] = bins_around(hertz_of(peak), spread()); bin < end; ++bin) {
        power += power_[bin];
        moment += power_[bin] * hertz_of(bin);
    }
    const bool is_flank_of_another = std::abs((moment / power) - hertz_of(peak)) > 2 * line_hertz_;
    return is_flank_of_another ? std::nullopt : std::optional{Sine{moment / power, std::sqrt(power)}};
}

std::optional<Sine> ToneSpectrum::near(double hertz, double most_off) const {
    const double reach = std::max(std::min(hertz / 100, most_off), line_hertz_);
    const std::optional<Sine> sine =
        strongest([&](double other) { return std::abs(other - hertz) <= reach; });
    return sine && sine->amplitude > 1e-4 * amplitude_of() ? sine : std::nullopt;
}

double ToneSpectrum::amplitude_at(double hertz) const {
    double power = 0;
    for (auto [bin, end] = bins_around(hertz, core_lines * line_hertz_); bin < end; ++bin) {
        power += power_[bin];
    }
    return std::sqrt(power);
}

double ToneSpectrum::amplitude_of(const Filter& among) const {
    double power = 0;
    for (std::size_t bin = 0; bin < power_.size(); ++bin) {
        power += !among || among(hertz_of(bin)) ? power_[bin] : 0;
    }
    return std::sqrt(power);
}

double folded(double hertz, SampleRate rate) {
    return std::abs(std::remainder(hertz, rate.as_double()));
}

} // namespace tapline::harness
