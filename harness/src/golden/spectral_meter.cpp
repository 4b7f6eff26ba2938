#include "golden/spectral_meter.hpp"

#include "analysis/levels.hpp"
#include "golden/failure_kinds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// The floor is 70 dB below the golden's peak, so that a quiet golden is held as closely as a loud one. It is
/// never below -120 dB.
constexpr double floor_below_peak = 3.1622776601683794e-4;
constexpr double lowest_floor = 1e-6;

double level_of(std::span<const double> magnitudes) {
    return std::sqrt(std::inner_product(magnitudes.begin(), magnitudes.end(), magnitudes.begin(), 0.0));
}

double squared_difference(double one, double other) {
    return (one - other) * (one - other);
}

/// Such as ", where it is 1.0 dB louder". It is empty if the level has hardly changed.
std::string change_of_level(double golden, double actual) {
    if (golden == 0 || actual == 0) {
        return golden == 0 ? ", where there was silence" : ", where it is silent";
    }
    const double db = decibels(actual / golden);
    return std::abs(db) < 0.05
               ? ""
               : fmt::format(", where it is {:.1f} dB {}", std::abs(db), db > 0 ? "louder" : "quieter");
}

} // namespace

SpectralMeter::SpectralMeter(SampleRate rate, std::vector<double> hertz, double limit, double golden_peak)
    : rate_(rate),
      hertz_(std::move(hertz)),
      limit_(limit),
      floor_(std::max(golden_peak * floor_below_peak, lowest_floor)) {}

void SpectralMeter::add(SamplePosition middle, std::span<const double> golden, std::span<const double> actual,
                        double uncertainty) {
    const double difference = std::sqrt(std::inner_product(golden.begin(), golden.end(), actual.begin(), 0.0,
                                                           std::plus{}, squared_difference));
    const bool is_finite = std::isfinite(difference);
    const double ratio =
        is_finite ? std::max(level_of(golden) - uncertainty, floor_) / (difference + uncertainty) : 0;
    if (ratio < limit_ && ratio < least_ratio_) {
        worst_ = {.middle = middle, .ratio = ratio, .band = is_finite ? band_of(golden, actual) : ""};
        first_ = first_.value_or(worst_);
    }
    least_ratio_ = std::min(least_ratio_, ratio);

    difference_energy_ += difference * difference;
    octaves_by_channel_.resize(std::max(octaves_by_channel_.size(), middle.channel + 1));
    add_to_octaves(golden, actual, octaves_by_channel_[middle.channel]);
}

void SpectralMeter::add_to_octaves(std::span<const double> golden, std::span<const double> actual,
                                   Octaves& sums) const {
    std::size_t index = 0;
    for (double top = 2; Octave & octave : sums) {
        double energy = 0;
        for (; index < golden.size() && hertz_[index] < top; ++index) {
            energy += golden[index] * golden[index];
            octave.golden_by_difference += golden[index] * (actual[index] - golden[index]);
        }
        octave.golden_energy += energy;
        octave.largest_energy = std::max(octave.largest_energy, energy);
        top *= 2;
    }
}

bool SpectralMeter::is_steady_change() const {
    double explained = 0;
    for (const Octaves& octaves : octaves_by_channel_) {
        for (const auto& [energy, product, largest] : octaves) {
            // A gain fits anything in an octave that sounds only briefly, as at the abrupt ends of a tone.
            explained += energy > 3 * largest ? product * product / energy : 0;
        }
    }
    return explained > difference_energy_ / 2;
}

/// Names the band that holds four fifths of the difference.
std::string SpectralMeter::band_of(std::span<const double> golden, std::span<const double> actual) const {
    std::vector<double> sums(golden.size());
    std::ranges::transform(golden, actual, sums.begin(), squared_difference);
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    const auto reaching = [&](double share) {
        return static_cast<std::size_t>(std::ranges::lower_bound(sums, share * sums.back()) - sums.begin());
    };
    const std::size_t low = reaching(0.1);
    const std::size_t end = reaching(0.9) + 1;
    // Each magnitude reaches as far as its neighbours' frequencies.
    return fmt::format(
        ", mostly between {:.0f} and {:.0f} Hz{}", low == 0 ? 0 : hertz_[low - 1],
        end == hertz_.size() ? rate_.as_double() / 2 : hertz_[end],
        change_of_level(level_of(golden.subspan(low, end - low)), level_of(actual.subspan(low, end - low))));
}

std::string SpectralMeter::place_of(const Excess& excess) const {
    const std::int64_t frame = excess.middle.frame.frame();
    return fmt::format("around frame {} ({:.3f} s), channel {}{}", frame,
                       static_cast<double>(frame) / rate_.as_double(), excess.middle.channel, excess.band);
}

std::optional<Failure> SpectralMeter::judge(const std::string& reference) const {
    if (!first_) {
        return std::nullopt;
    }
    // Rounding down keeps a near miss from reading as the limit itself.
    const double first_db = std::floor(decibels(first_->ratio) * 10) / 10;
    std::string message = fmt::format(
        "the spectrum first differs {}: the {}'s is {:.1f} dB above the difference, less than {:.1f} dB",
        place_of(*first_), reference, first_db, decibels(limit_));
    if (first_->ratio == 0) {
        message = fmt::format("the spectrum first differs {}, without bound", place_of(*first_));
    }
    // A steady change is as bad everywhere, and then a second place says nothing.
    if (decibels(first_->ratio) - decibels(worst_.ratio) >= 1) {
        message += fmt::format("; the worst is {:.1f} dB, {}", decibels(worst_.ratio), place_of(worst_));
    }
    return Failure{
        .kind = failure_kind::audio.name, .frame = first_->middle.frame.frame(), .message = message};
}

} // namespace tapline::harness
