#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/bands.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace tapline::harness {
namespace {

constexpr double step_of_sixteen_bits = 1.0 / 32768;

/// The error and the sound of the worst channel, cut into tiles of time and frequency.
class Tiles {
public:
    explicit Tiles(const Rest::Specimen& specimen) : size_(specimen.excerpt.frames < 16384 ? 256 : 1024) {
        const std::size_t channel = strongest_channel(specimen.error);
        const std::span<const float> error = specimen.error.channel(channel);
        std::vector<double> window(size_);
        for (double place = 0.5; double& weight : window) {
            weight = std::pow(std::sin(std::numbers::pi * place++ / static_cast<double>(size_)), 2);
        }
        // With this scale, white noise has its mean square in every bin.
        const double scale =
            1 / std::sqrt(std::inner_product(window.begin(), window.end(), window.begin(), 0.0));
        const auto spectrum = [&](std::span<const float> samples) {
            std::vector<double> frame(size_);
            std::ranges::transform(samples, window, frame.begin(),
                                   [&](double sample, double weight) { return sample * weight * scale; });
            return spectrum_of(std::move(frame), size_);
        };
        for (std::size_t at = 0; at + size_ <= error.size(); at += size_) {
            const std::span<const float> known = specimen.excerpt.known.channel(channel).subspan(at, size_);
            if (known.front() > 0 && known.back() > 0) {
                errors_.push_back(spectrum(error.subspan(at, size_)));
                sounds_.push_back(spectrum(specimen.prediction.channel(channel).subspan(at, size_)));
            }
        }
    }

    bool are_enough() const { return errors_.size() >= 8; }
    std::size_t bands() const { return size_ / 2 / band_bins; }

    /// The level of the error in a band if that is steady. Single tones in the band do not count.
    std::optional<double> steady_error(std::size_t band) const { return steady_level(errors_, band); }

    bool is_sound_steady() const { return is_level_steady(sounds_); }
    bool is_error_steady() const { return is_level_steady(errors_); }

    double mean_error() const {
        double sum = 0;
        for (const Spectrum& frame : errors_) {
            sum += power_of(frame);
        }
        return sum / static_cast<double>(errors_.size());
    }

    /// How far the error keeps its phase to the sound from bin to bin or from frame to frame, up to 1. That
    /// of noise does not, and that of a filter does, even if the filter moves.
    double relatedness() const {
        std::array<double, 2> along{};
        std::array<double, 2> total{1e-60, 1e-60};
        const auto tie = [&](std::size_t frame, std::size_t bin) {
            const std::complex<double> sound = sounds_[frame][bin];
            const std::complex<double> error = errors_[frame][bin];
            return error * std::conj(sound) / std::sqrt(std::norm(sound) + (std::norm(error) / 10) + 1e-60);
        };
        for (std::size_t frame = 1; frame < errors_.size(); ++frame) {
            for (std::size_t bin = 3; bin < size_ / 2; ++bin) {
                for (std::size_t way = 0;
                     const auto& [other_frame, other_bin] : {std::pair{frame - 1, bin}, {frame, bin - 3}}) {
                    along.at(way) += (tie(frame, bin) * std::conj(tie(other_frame, other_bin))).real();
                    total.at(way++) += std::sqrt(std::norm(errors_[frame][bin]) *
                                                 std::norm(errors_[other_frame][other_bin]));
                }
            }
        }
        return std::max(std::abs(along[0]) / total[0], std::abs(along[1]) / total[1]);
    }

    /// The share of the error that neither the sound nor a steady floor covers, as overtones and tails are
    /// not.
    double stray_share() const {
        double strays = 0;
        for (std::size_t band = 0; band < bands(); ++band) {
            const double floor = quantile_of(typical_levels(errors_, band), 0.5);
            for (std::size_t frame = 0; frame < errors_.size(); ++frame) {
                const double cover = std::max(15 * floor, 2 * power_of(bins_of(sounds_[frame], band)));
                for (const std::complex<double>& bin : bins_of(errors_[frame], band)) {
                    strays += std::norm(bin) > cover ? std::norm(bin) : 0;
                }
            }
        }
        return 2 * strays / static_cast<double>(size_ * errors_.size()) / mean_error();
    }

    /// The share of the error that comes in bursts, which the level of the sound does not account for.
    double burst_share() const {
        std::vector<double> errors;
        std::vector<double> sounds;
        std::ranges::transform(errors_, std::back_inserter(errors), power_of);
        std::ranges::transform(sounds_, std::back_inserter(sounds), power_of);
        const double loud = std::ranges::max(sounds) / 300;
        std::vector<double> shares;
        for (std::size_t frame = 0; frame < errors.size(); ++frame) {
            if (sounds[frame] > loud) {
                shares.push_back(errors[frame] / sounds[frame]);
            }
        }
        const double floor = quantile_of(errors, 0.5);
        const double share = quantile_of(shares, 0.5);
        double bursts = 0;
        for (std::size_t frame = 0; frame < errors.size(); ++frame) {
            bursts += errors[frame] > 200 * std::max(floor, share * sounds[frame]) ? errors[frame] : 0;
        }
        return bursts / std::accumulate(errors.begin(), errors.end(), 1e-60);
    }

private:
    static constexpr std::size_t band_bins = 32;

    static std::span<const std::complex<double>> bins_of(const Spectrum& frame, std::size_t band) {
        return std::span{frame}.subspan(band * band_bins, band_bins);
    }

    static double power_of(std::span<const std::complex<double>> bins) {
        double sum = 0;
        std::ranges::for_each(bins, [&](const auto& bin) { sum += std::norm(bin); });
        return sum / static_cast<double>(bins.size());
    }

    static bool is_level_steady(const std::vector<Spectrum>& frames) {
        std::vector<double> powers;
        std::ranges::transform(frames, std::back_inserter(powers), power_of);
        return quantile_of(powers, 0.8) < 2 * quantile_of(powers, 0.2);
    }

    /// For each frame, the mean power that noise with the band's median bin has.
    static std::vector<double> typical_levels(const std::vector<Spectrum>& frames, std::size_t band) {
        std::vector<double> levels;
        std::vector<double> powers(band_bins);
        std::ranges::transform(frames, std::back_inserter(levels), [&](const Spectrum& frame) {
            std::ranges::transform(bins_of(frame, band), powers.begin(),
                                   [](const auto& bin) { return std::norm(bin); });
            return quantile_of(powers, 0.5) / 0.74;
        });
        return levels;
    }

    static std::optional<double> steady_level(const std::vector<Spectrum>& frames, std::size_t band) {
        const std::vector<double> levels = typical_levels(frames, band);
        const double low = quantile_of(levels, 0.15);
        return low > 0 && quantile_of(levels, 0.7) < 2.5 * low ? std::optional{quantile_of(levels, 0.5)}
                                                               : std::nullopt;
    }

    std::size_t size_;
    std::vector<Spectrum> errors_;
    std::vector<Spectrum> sounds_;
};

bool has_bits(const Excerpt& excerpt, int bits) {
    return std::ranges::all_of(excerpt.is(0), [steps = std::ldexp(1.0, bits - 1)](double sample) {
        return sample * steps == std::round(sample * steps);
    });
}

/// A tone that has been added, whatever the golden does. The overtones of a steady golden are none.
std::optional<Noise> as_hum(const Rest& rest, const Tiles& tiles) {
    const auto& [excerpt, prediction, error] = rest.specimen.value();
    if (!tiles.is_error_steady() || (tiles.is_sound_steady() && energy_in(prediction) > 0)) {
        return std::nullopt;
    }
    const Bands bands(error.channel(strongest_channel(error)), excerpt.rate);
    const auto loudest =
        static_cast<std::size_t>(std::ranges::max_element(bands.powers) - bands.powers.begin());
    if (bands.powers[loudest] < std::accumulate(bands.powers.begin(), bands.powers.end(), 0.0) / 4) {
        return std::nullopt;
    }
    return Noise{.level = std::sqrt(rest.energy / rest.samples),
                 .is_steady = true,
                 .hertz = bands.hertz_around(loudest)};
}

/// The share of the error that follows from the size of the golden's or the predicted sample, as distortion
/// does.
double bent_share(const Rest::Specimen& specimen) {
    constexpr std::size_t steps = 32;
    const std::size_t channel = strongest_channel(specimen.error);
    const std::span<const float> error = specimen.error.channel(channel);
    double most = 0;
    for (const std::span<const float> sound :
         {specimen.excerpt.was(channel), specimen.prediction.channel(channel)}) {
        const double peak = peak_of(sound) + 1e-30;
        std::vector<std::pair<double, double>> sums(steps + 1);
        for (std::size_t i = 0; i < error.size(); ++i) {
            auto& [count, sum] = sums[static_cast<std::size_t>(((sound[i] / peak) + 1) * steps / 2)];
            ++count;
            sum += error[i];
        }
        double energy = 0;
        std::ranges::for_each(
            sums, [&](const auto& step) { energy += step.second * step.second / (step.first + 1); });
        most = std::max(most, energy);
    }
    return most / (dot(error, error) + 1e-60);
}

/// The mean square of a floor that shows in time, between bursts of a far greater error.
std::optional<double> floor_between_bursts(const AudioBuffer& error) {
    constexpr std::size_t window = 32;
    const std::span<const float> samples = error.channel(strongest_channel(error));
    std::vector<double> powers;
    for (std::size_t at = 0; at + window <= samples.size(); at += window) {
        powers.push_back(dot(samples.subspan(at, window), samples.subspan(at, window)) / window);
    }
    const double high = quantile_of(powers, 0.3);
    const bool is_floor = powers.size() >= 100 && high < 1.7 * quantile_of(powers, 0.05) &&
                          high < dot(samples, samples) / static_cast<double>(samples.size()) / 10;
    return is_floor ? std::optional{high} : std::nullopt;
}

} // namespace

std::optional<Noise> as_coarse_rounding(const Rest& rest) {
    // Dither may take a sample one and a half steps away. Audio with only a few values is not rounded.
    const Excerpt& excerpt = rest.specimen.value().excerpt;
    for (int bits = 4; bits < 16; ++bits) {
        if (const double step = std::ldexp(2.0, -bits); has_bits(excerpt, bits)) {
            const bool is_rounding = rest.largest_error < 1.6 * step && peak_of(excerpt.is(0)) > 3 * step;
            return is_rounding
                       ? std::optional{Noise{.level = std::sqrt(rest.energy / rest.samples), .bits = bits}}
                       : std::nullopt;
        }
    }
    return std::nullopt;
}

std::optional<Noise> as_noise(const Rest& rest, bool is_precise) {
    const Tiles tiles(rest.specimen.value());
    if (const std::optional<Noise> hum = tiles.are_enough() ? as_hum(rest, tiles) : std::nullopt) {
        return hum;
    }
    if (!tiles.are_enough() || tiles.relatedness() > 0.35 || tiles.stray_share() > 0.35 ||
        tiles.burst_share() > 0.5 || bent_share(rest.specimen.value()) > 0.1) {
        return std::nullopt;
    }
    // The tiles leave out the last frames, which may hold all of the error.
    const AudioBuffer& error = rest.specimen.value().error;
    if (tiles.mean_error() * static_cast<double>(error.frames().count()) *
            static_cast<double>(error.channels()) <
        energy_in(error) / 4) {
        return std::nullopt;
    }
    // Any scrambling of a steady noise is steady noise.
    if (tiles.is_sound_steady() && rest.energy > rest.actual * (is_precise ? 0.03 : 1e-5)) {
        return std::nullopt;
    }
    std::size_t steady = 0;
    for (std::size_t band = 0; band < tiles.bands(); ++band) {
        steady += tiles.steady_error(band) ? 1U : 0U;
    }
    const bool is_steady = (steady + 1 >= tiles.bands() && tiles.steady_error(0)) ||
                           (tiles.is_error_steady() && !tiles.is_sound_steady());
    // In a long file, the worst piece must be like the others.
    const double mean = rest.energy / rest.samples;
    const bool is_typical =
        rest.specimen->excerpt.is_interpolated ||
        energy_in(rest.specimen->error) / energy_in(rest.specimen->excerpt.known) < 15 * mean;
    if (!is_typical || (!is_steady && rest.energy > rest.actual / 10)) {
        return std::nullopt;
    }
    return Noise{.level = std::sqrt(mean), .is_steady = is_steady};
}

std::optional<Noise> noise_floor_of(const Rest& rest, bool is_precise) {
    const Rest::Specimen& specimen = rest.specimen.value();
    const Tiles tiles(specimen);
    const bool is_quantised = has_bits(specimen.excerpt, 16);
    const double least = std::max(
        rest.rounding(), is_precise || is_quantised ? 0 : std::sqrt(rest.energy / rest.samples) / 30);
    double most = INFINITY;
    if (!is_precise && tiles.is_sound_steady()) {
        most = is_quantised ? step_of_sixteen_bits : 0;
    }
    std::vector<double> levels;
    for (std::size_t band = 0; tiles.are_enough() && band < tiles.bands(); ++band) {
        if (const std::optional<double> level = tiles.steady_error(band); level && std::sqrt(*level) < most) {
            levels.push_back(*level);
        }
    }
    const std::optional<double> power = levels.size() * 4 >= tiles.bands()
                                            ? std::optional{quantile_of(levels, 0.5)}
                                            : floor_between_bursts(specimen.error);
    return power && std::sqrt(*power) > least && std::sqrt(*power) < most
               ? std::optional{Noise{.level = std::sqrt(*power), .is_steady = true}}
               : std::nullopt;
}

Cause cause_of(const Noise& noise, const Rest& rest) {
    const auto& [excerpt, prediction, error] = rest.specimen.value();
    const double db = to_step(in_db(noise.level * noise.level), 0.1);
    std::string words = fmt::format("noise at {} dB that rises and falls with the audio, {:.0f} dB below it",
                                    db, in_db(rest.actual / rest.energy));
    if (noise.bits > 0) {
        words = fmt::format("noise at {} dB from rounding to {} bits", db, noise.bits);
    } else if (noise.hertz > 0) {
        words = fmt::format("a steady tone of {} at {} dB", in_hertz(noise.hertz), db);
    } else if (noise.is_steady) {
        const bool is_dither = has_bits(excerpt, 16) && noise.level < 1.5 * step_of_sixteen_bits;
        words = fmt::format("steady noise at {} dB{}", db, is_dither ? ", as of dither to 16 bits" : "");
    }
    const std::size_t channel = strongest_channel(error);
    return with_picture(noise_cause.cause(words, db),
                        {{.title = "The spectra of the audio and of the noise",
                          .x = frequency_axis,
                          .y = level_axis,
                          .curves = {Bands(excerpt.was(channel), excerpt.rate).curve("golden"),
                                     Bands(error.channel(channel), excerpt.rate).curve("what is left")}},
                         rest.plot_over_time("Their levels over time")});
}

constinit const CauseKind noise_cause{
    .name = "noise",
    .help = "The remaining difference is unrelated to the audio, or follows only the audio's level. Dither, "
            "hiss, hum and codec noise are examples",
    .figures = {
        {"db", DetailType::number, "The RMS level of the noise, in decibels relative to full scale"}}};

} // namespace tapline::harness
