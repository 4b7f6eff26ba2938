// The ratio of two spectra is the response only if the sound starts and ends within the stretch. Otherwise
// each cut adds an error, which the group delay, being a slope, magnifies. Both the response and those errors
// are smooth in frequency, so they are fitted as polynomials over a few bins: the local polynomial method.

#include "analysis/phase.hpp"

#include "analysis/levels.hpp"
#include "analysis/measures.hpp"
#include "analysis/spectrum.hpp"

#include <bit>
#include <numbers>
#include <tuple>

namespace tapline::harness {
namespace {

using Complex = std::complex<double>;

constexpr std::size_t phase_transform_size = 1U << 18U;
/// The rest of a transform is padding, which keeps the cut at the end apart from that at the start.
constexpr std::int64_t longest_phase_stretch = phase_transform_size * 2 / 3;
constexpr std::size_t bins_in_an_excitation_band = 16;
/// The reach of the narrowest fit, in the bins that the stretch would have without padding.
constexpr double least_reach_in_lines = 8;
/// A shorter piece of a longer sound has too few bins to show a misfit.
constexpr std::int64_t fewest_cut_frames = 64;
constexpr double full_turn = 2 * std::numbers::pi;

std::vector<double> doubles_of(const Clip& channel) {
    const AudioBuffer audio = channel.read();
    return {audio.channel(0).begin(), audio.channel(0).end()};
}

double power_of(const Spectrum& bins) {
    return std::transform_reduce(bins.begin(), bins.end(), 0.0, std::plus{},
                                 [](Complex bin) { return std::norm(bin); });
}

/// The lag at which the clips are most alike, in the 2^19 frames around the start of the sound.
std::int64_t overall_lag(const Clip& dry, const Clip& wet) {
    const FrameCount onset = measure_onset(dry, measure_levels(dry).peak / 1000).value_or(0);
    const FrameCount start = std::max<FrameCount>(onset - 65'536, 0);
    const FrameCount frames = std::min<FrameCount>(dry.frames() - start, 1U << 19U);
    const AudioBuffer before = dry.read(start, frames);
    const AudioBuffer after = wet.read(start, frames);
    const std::vector<double> sums = correlate(before.channel(0), after.channel(0));
    const auto best = std::ranges::max_element(sums, {}, [](double sum) { return std::abs(sum); });
    return *best == 0 ? 0 : (best - sums.begin()) - (frames.count() - 1);
}

/// Whether a part of the clip's file, which may lie outside the clip, is within 120 dB of the clip's peak.
bool sounds_in(const Clip& clip, FrameCount start, FrameCount frames) {
    return peak_of(clip.read(start, frames).view()) > 1e-6 * peak_of(clip.read().view());
}

/// Takes from `column` all that `basis` explains, and returns the factor by which it does.
Complex remove_share(Spectrum& column, const Spectrum& basis, double basis_power) {
    Complex sum;
    for (std::size_t row = 0; row < column.size(); ++row) {
        sum += column[row] * std::conj(basis[row]);
    }
    const Complex factor = basis_power > 0 ? sum / basis_power : 0;
    for (std::size_t row = 0; row < column.size(); ++row) {
        column[row] -= factor * basis[row];
    }
    return factor;
}

/// The response around one frequency.
struct LocalFit {
    /// How far the fit reaches to each side, in bins.
    double reach = 0;
    Complex response;
    /// The change of the response over `reach`.
    Complex slope;
    /// Twice the standard error of each of the two.
    double response_doubt = 0;
    double slope_doubt = 0;
    /// The mean power in a bin: of the input, and of the output that the fit leaves unexplained.
    double input = 0;
    double misfit = 0;
};

/// The spectra of one aligned stretch.
class StretchSpectra {
public:
    StretchSpectra(const Clip& dry, const Clip& wet) {
        const std::int64_t frames = wet.frames().count();
        const std::int64_t edge = (frames + 7) / 8;
        const auto is_sound_in = [&](FrameCount start) {
            return sounds_in(dry, start, edge) || sounds_in(wet, start, edge);
        };
        if (is_sound_in(-edge)) {
            cuts_.push_back(0);
        }
        // A sound that has ended is the same with more silence after it, which gives a finer fit.
        const bool has_ended = !is_sound_in(frames - edge);
        is_too_short_ = !has_ended && frames < fewest_cut_frames;
        if (!has_ended) {
            cuts_.push_back(static_cast<double>(frames));
        }
        const std::int64_t length = has_ended ? longest_phase_stretch : std::max<std::int64_t>(frames, 4);
        const std::size_t size = std::bit_ceil(static_cast<std::size_t>(length * 3 / 2));
        size_ = static_cast<double>(size);
        least_reach_ = least_reach_in_lines * size_ / static_cast<double>(length);
        dry_ = spectrum_of(doubles_of(dry), size);
        wet_ = spectrum_of(doubles_of(wet), size);
        least_input_ = 1e-9 * power_of(dry_) / static_cast<double>(dry_.size());
        least_output_ = 1e-10 * power_of(wet_) / static_cast<double>(wet_.size());
    }

    /// The point at a frequency, and how many hertz further the next one is due.
    std::pair<PhasePoint, double> point_at(double hertz, SampleRate rate, std::int64_t lag) const {
        const double bin_hertz = rate.as_double() / size_;
        const LocalFit fit = widest_fit(hertz / bin_hertz);
        const double gain = std::abs(fit.response);
        PhasePoint point{.hertz = hertz};
        if (is_too_short_) {
            point.obstacle = PhasePoint::Obstacle::too_short;
        } else if (fit.input <= least_input_) {
            point.obstacle = PhasePoint::Obstacle::no_input;
        } else if (gain * gain * fit.input <= least_output_) {
            point.obstacle = PhasePoint::Obstacle::no_output;
        } else if (fit.misfit > gain * gain * fit.input / 16) {
            point.obstacle = PhasePoint::Obstacle::unclear;
        } else {
            const double reach_radians = full_turn * fit.reach / size_;
            const double turns =
                (std::arg(fit.response) / full_turn) - (static_cast<double>(lag) * hertz / rate.as_double());
            point.degrees = 360 * std::remainder(turns, 1);
            point.delay = static_cast<double>(lag) - ((fit.slope / fit.response).imag() / reach_radians);
            point.degrees_doubt = 360 * fit.response_doubt / gain / full_turn;
            point.delay_doubt = fit.slope_doubt / gain / reach_radians;
        }
        return {point, fit.reach * bin_hertz};
    }

private:
    /// A wider fit is less noisy, so it is widened for as long as it follows the response about as well.
    LocalFit widest_fit(double centre) const {
        LocalFit best = fit_around(centre, least_reach_);
        while (2 * best.reach <= std::max(centre / 8, size_ / 256)) {
            const LocalFit wider = fit_around(centre, 2 * best.reach);
            if (wider.misfit > 8 * std::max(best.misfit, 1e-15 * std::norm(best.response) * best.input)) {
                break;
            }
            best = wider;
        }
        return best;
    }

    /// Any bin, also one below 0 or above half the rate.
    static Complex bin_of(const Spectrum& bins, std::int64_t index) {
        const std::int64_t size = 2 * (std::ssize(bins) - 1);
        const std::int64_t wrapped = ((index % size) + size) % size;
        return wrapped <= size / 2 ? bins[static_cast<std::size_t>(wrapped)]
                                   : std::conj(bins[static_cast<std::size_t>(size - wrapped)]);
    }

    /// A row for each bin. The columns are a quadratic for each cut, a cubic times the input with its
    /// constant term last, and then the output.
    std::vector<Spectrum> columns_around(double centre, double reach) const {
        const std::int64_t first = std::llround(centre - reach);
        const auto rows = static_cast<std::size_t>(std::llround(centre + reach) - first + 1);
        std::vector<Spectrum> columns((3 * cuts_.size()) + 5, Spectrum(rows));
        for (std::size_t row = 0; row < rows; ++row) {
            const std::int64_t bin = first + static_cast<std::int64_t>(row);
            const double place = (static_cast<double>(bin) - centre) / reach;
            auto column = columns.begin();
            for (const double cut : cuts_) {
                const Complex echo = std::polar(1.0, -full_turn * cut * static_cast<double>(bin) / size_);
                for (const double term : {1.0, place, place * place}) {
                    (*column++)[row] = echo * term;
                }
            }
            const Complex input = bin_of(dry_, bin);
            for (const double term : {place * place * place, place * place, place, 1.0}) {
                (*column++)[row] = input * term;
            }
            (*column)[row] = bin_of(wet_, bin);
        }
        return columns;
    }

    /// Least squares by Gram and Schmidt, solved only for the last two terms.
    LocalFit fit_around(double centre, double reach) const {
        std::vector<Spectrum> columns = columns_around(centre, reach);
        const std::size_t terms = columns.size() - 1;
        Spectrum& output = columns.back();
        Spectrum& constant = columns[terms - 1];
        const Spectrum& linear = columns[terms - 2];
        for (std::size_t term = 0; term < terms - 2; ++term) {
            const double power = power_of(columns[term]);
            for (std::size_t later = term + 1; later < columns.size(); ++later) {
                remove_share(columns[later], columns[term], power);
            }
        }
        const double linear_power = power_of(linear);
        const Complex overlap = remove_share(constant, linear, linear_power);
        const Complex linear_share = remove_share(output, linear, linear_power);
        const double constant_power = power_of(constant);
        const Complex response = remove_share(output, constant, constant_power);
        const double misfit = power_of(output);
        const auto rows = static_cast<double>(output.size());
        const double spare_lines =
            (2 * least_reach_in_lines * reach / least_reach_) - static_cast<double>(terms);
        const double variance = misfit / spare_lines;
        return {.reach = reach,
                .response = response,
                .slope = linear_share - (overlap * response),
                .response_doubt = 2 * std::sqrt(variance / constant_power),
                .slope_doubt =
                    2 * std::sqrt(variance * ((1 / linear_power) + (std::norm(overlap) / constant_power))),
                .input = constant_power / rows,
                .misfit = misfit / rows};
    }

    /// The frames at which the stretch cuts through a sound.
    std::vector<double> cuts_;
    bool is_too_short_ = false;
    double size_ = 0;
    double least_reach_ = 0;
    Spectrum dry_;
    Spectrum wet_;
    double least_input_ = 0;
    double least_output_ = 0;
};

} // namespace

PhaseMeter::PhaseMeter(Clip dry, Clip wet)
    : dry_(std::move(dry)),
      wet_(std::move(wet)),

      lag_(overall_lag(dry_, wet_)),
      most_excitation_(excitation(0)) {
    for (std::size_t stretch = 1; stretch < stretches(); ++stretch) {
        std::ranges::transform(excitation(stretch), most_excitation_, most_excitation_.begin(),
                               std::ranges::max);
    }
}

std::size_t PhaseMeter::stretches() const {
    const std::int64_t room = std::max<std::int64_t>(wet_.frames().count() - longest_phase_stretch, 0);
    return static_cast<std::size_t>(1 + (((2 * room) + longest_phase_stretch - 1) / longest_phase_stretch));
}

std::pair<Clip, Clip> PhaseMeter::aligned(std::size_t stretch) const {
    const FrameCount frames = std::min<FrameCount>(wet_.frames(), longest_phase_stretch);
    const FrameCount start =
        (wet_.frames() - frames).size() * stretch / std::max<std::size_t>(stretches() - 1, 1);
    // The earlier clip reaches back, so that nothing at the start of the later one is lost.
    return {dry_.part(start - std::max<std::int64_t>(lag_, 0), frames),
            wet_.part(start + std::min<std::int64_t>(lag_, 0), frames)};
}

std::vector<double> PhaseMeter::excitation(std::size_t stretch) const {
    std::vector<double> bands((phase_transform_size / 2 / bins_in_an_excitation_band) + 1);
    if (stretches() == 1) {
        return bands;
    }
    std::vector<double> samples = doubles_of(aligned(stretch).first);
    // The ends of the whole clip are in no other stretch, so they count in full.
    const std::size_t end = stretch + 1 == stretches() ? samples.size() / 2 : samples.size();
    for (std::size_t i = stretch == 0 ? samples.size() / 2 : 0; i < end; ++i) {
        samples[i] *= std::pow(
            std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(samples.size())), 2);
    }
    for (std::size_t bin = 0; const Complex value : spectrum_of(std::move(samples), phase_transform_size)) {
        bands[bin++ / bins_in_an_excitation_band] += std::norm(value);
    }
    return bands;
}

std::vector<PhaseMeter::Curve> PhaseMeter::measure(std::size_t stretch, double from, double to) const {
    const auto [dry, wet] = aligned(stretch);
    const StretchSpectra spectra(dry, wet);
    const std::vector<double> excited = excitation(stretch);
    const double band_hertz = rate().as_double() * bins_in_an_excitation_band / phase_transform_size;
    std::vector<Curve> curves(1);
    for (double hertz = from;;) {
        const std::size_t band = std::min(static_cast<std::size_t>(hertz / band_hertz), excited.size() - 1);
        double step = band_hertz;
        if (excited[band] >= most_excitation_[band] / 4) {
            std::tie(curves.back().emplace_back(), step) = spectra.point_at(hertz, rate(), lag_);
            if (curves.back().back().obstacle != PhasePoint::Obstacle::none) {
                return curves;
            }
        } else if (!curves.back().empty()) {
            curves.emplace_back();
        }
        if (hertz >= to) {
            return curves;
        }
        hertz = std::min(hertz + step, to);
    }
}

} // namespace tapline::harness
