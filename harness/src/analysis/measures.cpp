#include "analysis/measures.hpp"

#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"

#include <Eigen/Cholesky>
#include <bit>
#include <numbers>
#include <ranges>

namespace tapline::harness {
namespace {

double hann(std::size_t index, std::size_t size) {
    return std::pow(
        std::sin(std::numbers::pi * (static_cast<double>(index) + 0.5) / static_cast<double>(size)), 2);
}

/// The frequency of the strongest bin, in radians a frame. Padding makes it accurate to a quarter of a bin.
double strongest_frequency(std::span<const float> samples, double mean) {
    std::vector<double> windowed(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
        windowed[i] = (samples[i] - mean) * hann(i, samples.size());
    }
    const Spectrum bins = spectrum_of(std::move(windowed), std::bit_ceil(samples.size()) * 4);
    const auto best =
        std::ranges::max_element(bins, {}, [](const std::complex<double>& bin) { return std::norm(bin); });
    return std::numbers::pi * static_cast<double>(best - bins.begin()) / static_cast<double>(bins.size() - 1);
}

constexpr std::size_t predictor_order = 16;

/// The size of each sample's error under a linear predictor fitted to them all. It is 0 for the first few,
/// which have no past.
std::vector<double> prediction_errors(std::span<const float> samples) {
    constexpr auto order = static_cast<Eigen::Index>(predictor_order);
    using Past = Eigen::Matrix<double, order, 1>;
    const auto past = [&](std::size_t i) -> Past {
        return Eigen::Map<const Eigen::Matrix<float, order, 1>>(&samples[i - predictor_order]).cast<double>();
    };
    Eigen::Matrix<double, order, order> products = decltype(products)::Zero();
    Past towards = Past::Zero();
    for (std::size_t i = predictor_order; i < samples.size(); ++i) {
        products.noalias() += past(i) * past(i).transpose();
        towards += past(i) * samples[i];
    }
    products.diagonal().array() += (products.trace() * 1e-9) + 1e-30;
    const Past weights = products.ldlt().solve(towards);
    std::vector<double> errors(samples.size());
    for (std::size_t i = predictor_order; i < samples.size(); ++i) {
        errors[i] = std::abs(samples[i] - weights.dot(past(i)));
    }
    return errors;
}

double ninth_decile(std::span<const double> values) {
    std::vector<double> sorted(values.begin(), values.end());
    const auto place = sorted.begin() + (std::ssize(sorted) * 9 / 10);
    std::ranges::nth_element(sorted, place);
    return sorted.empty() ? 0 : *place;
}

constexpr std::size_t click_surroundings = 512;

/// The first click among the samples from `from` up to `to`. The other samples give it context.
std::optional<std::size_t> first_click(std::span<const float> samples, std::size_t from, std::size_t to,
                                       double level) {
    constexpr double outstanding = 12;
    const std::vector<double> errors = prediction_errors(samples);
    const std::span<const double> all = errors;
    const double least = std::max(level, outstanding * ninth_decile(all) / 4);
    // A click spoils the predictions just after it. Those would dominate a short side, so that is ignored.
    const auto usual = [](std::span<const double> side) {
        return side.size() < click_surroundings / 2 ? 0 : ninth_decile(side);
    };
    // A click just before `from` belongs to the previous block, and so do the errors that follow from it.
    for (std::size_t i = from - std::min(from, predictor_order); i < to; ++i) {
        // The start or the end of a sound stands out from one side only, and a click from both.
        if (errors[i] > least &&
            errors[i] > outstanding * usual(all.first(i).last(std::min(i, click_surroundings))) &&
            errors[i] >
                outstanding * usual(all.subspan(i).first(std::min(all.size() - i, click_surroundings)))) {
            if (i >= from) {
                return i;
            }
            i += predictor_order;
        }
    }
    return std::nullopt;
}

/// Whether the wet signal has something at an edge that neither the audio beside it nor the dry signal
/// accounts for. A fade would hide it.
bool stands_out_at(std::span<const float> dry, std::span<const float> wet, std::size_t edge,
                   std::size_t beside, std::size_t frames) {
    const auto rises = [&](std::span<const float> samples) {
        return peak_of(samples.subspan(edge, frames)) > 2 * peak_of(samples.subspan(beside, frames));
    };
    return rises(wet) && !rises(dry);
}

void add_power(std::span<const float> audio, std::size_t fade_in, std::size_t fade_out,
               std::vector<double>& power) {
    std::vector<double> samples(audio.begin(), audio.end());
    for (std::size_t i = 0; i < fade_in; ++i) {
        samples[i] *= hann(i, 2 * fade_in);
    }
    for (std::size_t i = 0; i < fade_out; ++i) {
        samples[samples.size() - 1 - i] *= hann(i, 2 * fade_out);
    }
    std::ranges::transform(spectrum_of(std::move(samples), 2 * (power.size() - 1)), power, power.begin(),
                           [](const std::complex<double>& bin, double sum) { return sum + std::norm(bin); });
}

} // namespace

Levels measure_levels(const Clip& clip) {
    Levels levels;
    double energy = 0;
    clip.for_each_piece([&](ConstAudioView audio, FrameCount start) {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            for (FrameCount frame = start; const double sample : audio.channel(channel)) {
                if (std::abs(sample) > levels.peak) {
                    levels.peak = std::abs(sample);
                    levels.peak_frame = frame;
                }
                energy += sample * sample;
                levels.mean += sample;
                frame += 1;
            }
        }
    });
    const auto samples = static_cast<double>(clip.frames().size() * clip.channels());
    levels.rms = std::sqrt(energy / samples);
    levels.mean /= samples;
    return levels;
}

std::optional<FrameCount> measure_onset(const Clip& clip, double level) {
    const auto is_loud = [&](float sample) { return std::abs(sample) > level; };
    for (const Clip& piece : clip.split(8192)) {
        const AudioBuffer audio = piece.read();
        FrameCount onset = audio.frames();
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const std::span<const float> samples = audio.channel(channel);
            onset = std::min<FrameCount>(onset, std::ranges::find_if(samples, is_loud) - samples.begin());
        }
        if (onset < audio.frames()) {
            return piece.start() - clip.start() + onset;
        }
    }
    return std::nullopt;
}

FrameCount measure_end(const Clip& clip, double level) {
    FrameCount end = 0;
    clip.for_each_piece([&](ConstAudioView audio, FrameCount start) {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const auto backwards = std::views::reverse(audio.channel(channel));
            const auto last =
                std::ranges::find_if(backwards, [&](float sample) { return std::abs(sample) > level; });
            end = last == backwards.end() ? end : std::max(end, start + (backwards.end() - last));
        }
    });
    return end;
}

std::optional<Tone> measure_tone(const Clip& clip) {
    const AudioBuffer audio = clip.read();
    const std::span<const float> samples = audio.channel(0);
    const auto size = static_cast<double>(samples.size());
    const double mean = measure_levels(clip).mean;
    double step = strongest_frequency(samples, mean);
    // A Gauss-Newton fit of four terms: the cosine, the sine, DC, and a correction of the frequency.
    Eigen::Vector4d fit = Eigen::Vector4d::Zero();
    const auto terms = [&](std::size_t i) {
        const double time = static_cast<double>(i) - (size / 2);
        const double cosine = std::cos(step * time);
        const double sine = std::sin(step * time);
        return Eigen::Vector4d{cosine, sine, 1, ((fit[1] * cosine) - (fit[0] * sine)) * time / size};
    };
    for (int round = 0; round < 7; ++round) {
        Eigen::Matrix4d products = Eigen::Matrix4d::Zero();
        Eigen::Vector4d towards = Eigen::Vector4d::Zero();
        for (std::size_t i = 0; i < samples.size(); ++i) {
            const Eigen::Vector4d term = terms(i);
            const Eigen::Vector4d weighted = term * hann(i, samples.size());
            products.noalias() += weighted * term.transpose();
            towards += weighted * samples[i];
        }
        fit = products.ldlt().solve(towards);
        step += fit[3] / size;
    }
    double all = 0;
    double rest = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        all += std::pow(samples[i] - fit[2], 2);
        rest += std::pow(samples[i] - terms(i).head<3>().dot(fit.head<3>()), 2);
    }
    const bool is_tone =
        rest < 0.9 * all && step * size >= 2 * std::numbers::pi && all > 1e-12 * energy_of(samples);
    return is_tone ? std::optional{Tone{step * clip.rate().as_double() / (2 * std::numbers::pi),
                                        std::sqrt(rest / all)}}
                   : std::nullopt;
}

std::optional<FrameCount> find_click(const Clip& clip, double level) {
    for (const Clip& block : clip.split(2048)) {
        const Clip surroundings = block.widened(click_surroundings + predictor_order);
        AudioBuffer audio = surroundings.read();
        const std::span<float> samples = audio.channel(0);
        const std::size_t from = (block.start() - surroundings.start()).size();
        std::optional<std::size_t> found;
        // A file's first frames have no past, so they are predicted backwards from what follows them.
        if (from < predictor_order) {
            std::vector<float> backwards(samples.rbegin(), samples.rend());
            const std::size_t last = samples.size() - 1;
            if (const auto place = first_click(
                    backwards, samples.size() - std::min(predictor_order, from + block.frames().size()),
                    samples.size() - from, level)) {
                found = last - *place;
            }
        }
        if (found = found ? found : first_click(samples, from, from + block.frames().size(), level); found) {
            return surroundings.start() + *found - clip.start();
        }
    }
    return std::nullopt;
}

bool can_find_clicks(const Clip& clip) {
    return clip.widened(2 * predictor_order).frames() >= 2 * predictor_order;
}

PowerSpectra power_spectra(const Clip& dry, const Clip& wet) {
    constexpr std::size_t longest = 1U << 18U;
    const std::size_t size = std::clamp<std::size_t>(std::bit_ceil(wet.frames().size()), 1U << 16U, longest);
    PowerSpectra power{std::vector<double>((size / 2) + 1), std::vector<double>((size / 2) + 1)};
    for (const Clip& part : wet.split(longest)) {
        const AudioBuffer before = dry.read(part.start() - wet.start(), part.frames());
        const AudioBuffer after = part.read();
        // An abrupt edge would leak into every band, so the edges are faded. The start of the file is left
        // alone, since an impulse may lie there.
        const std::size_t frames = part.frames().size();
        const std::size_t fade = frames / 8;
        const auto fade_at = [&](std::size_t edge, std::size_t beside) {
            return stands_out_at(before.channel(0), after.channel(0), edge, beside, fade) ? 0 : fade;
        };
        const std::size_t fade_in = part.start() == 0 ? 0 : fade_at(0, fade);
        const std::size_t fade_out = fade_at(frames - fade, frames - (2 * fade));
        add_power(before.channel(0), fade_in, fade_out, power.dry);
        add_power(after.channel(0), fade_in, fade_out, power.wet);
    }
    return power;
}

} // namespace tapline::harness
