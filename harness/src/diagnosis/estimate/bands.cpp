#include "diagnosis/estimate/bands.hpp"

#include "analysis/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace tapline::harness {
namespace {

/// The windows hang over both ends and overlap so that every sample counts alike.
std::vector<double> bin_powers(std::span<const float> samples, std::int64_t size) {
    std::vector<double> window(static_cast<std::size_t>(size));
    for (double place = 0.5; double& weight : window) {
        weight = std::pow(std::sin(std::numbers::pi * place++ / static_cast<double>(size)), 3);
    }
    const std::int64_t hop = size / 4;
    const double scale =
        2 * static_cast<double>(hop) /
        (std::inner_product(window.begin(), window.end(), window.begin(), 0.0) * static_cast<double>(size) *
         static_cast<double>(std::max<std::size_t>(samples.size(), 1)));
    std::vector<double> powers((window.size() / 2) + 1);
    for (std::int64_t start = hop - size; start < std::ssize(samples); start += hop) {
        std::vector<double> frame(window.size());
        for (std::int64_t i = std::max<std::int64_t>(start, 0);
             i < std::min<std::int64_t>(start + size, std::ssize(samples)); ++i) {
            const auto place = static_cast<std::size_t>(i - start);
            frame[place] = samples[static_cast<std::size_t>(i)] * window[place];
        }
        std::ranges::transform(spectrum_of(std::move(frame), window.size()), powers, powers.begin(),
                               [&](const auto& bin, double sum) { return sum + (scale * std::norm(bin)); });
    }
    return powers;
}

} // namespace

Bands::Bands(std::span<const float> samples, double rate) {
    constexpr std::int64_t size = 8192;
    const std::vector<double> bins = bin_powers(samples, size);
    const double step = rate / size;
    for (auto first = static_cast<std::size_t>(std::min(16.0, std::ceil(16 / step))); first < bins.size();) {
        const std::size_t end = std::min(
            bins.size(), std::max(first + 1, static_cast<std::size_t>(static_cast<double>(first) * 1.06)));
        double power = 1e-40;
        double moment = 0;
        for (std::size_t bin = first; bin < end; ++bin) {
            power += bins[bin];
            moment += bins[bin] * static_cast<double>(bin - first);
        }
        hertz.push_back(step * static_cast<double>(first + end - 1) / 2);
        centres.push_back(step * (static_cast<double>(first) + (moment / power)));
        powers.push_back(power);
        first = end;
    }
}

Curve Bands::curve(std::string name) const {
    Curve made{.name = std::move(name)};
    std::ranges::transform(hertz, powers, std::back_inserter(made.points),
                           [](double frequency, double power) {
                               return std::array{frequency, power > 1e-20 ? 10 * std::log10(power) : NAN};
                           });
    return made;
}

std::size_t Bands::index_of(double frequency) const {
    const auto above = static_cast<std::size_t>(std::ranges::lower_bound(hertz, frequency) - hertz.begin());
    const bool is_lower =
        above == hertz.size() || (above > 0 && frequency - hertz[above - 1] < hertz[above] - frequency);
    return is_lower ? above - 1 : above;
}

double Bands::hertz_around(std::size_t band) const {
    double power = 0;
    double moment = 0;
    for (std::size_t near = band - std::min<std::size_t>(band, 2); near < std::min(band + 3, powers.size());
         ++near) {
        power += powers[near];
        moment += powers[near] * centres[near];
    }
    return moment / power;
}

bool Bands::is_tonal() const {
    std::vector<double> sorted = powers;
    std::ranges::sort(sorted, std::greater{});
    return std::accumulate(sorted.begin(), sorted.begin() + std::min<std::ptrdiff_t>(6, std::ssize(sorted)),
                           0.0) > 0.998 * std::accumulate(sorted.begin(), sorted.end(), 0.0);
}

double Bands::hertz_below(double share) const {
    std::vector<double> sums(powers.size());
    std::partial_sum(powers.begin(), powers.end(), sums.begin());
    return centres[static_cast<std::size_t>(std::ranges::lower_bound(sums, share * sums.back()) -
                                            sums.begin())];
}

} // namespace tapline::harness
