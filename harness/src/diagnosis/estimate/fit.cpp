#include "diagnosis/estimate/fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// The sums from which a straight line through pairs of samples follows.
struct Moments {
    Moments(std::span<const float> was, std::span<const float> is, std::span<const float> weights) {
        for (std::size_t i = 0; i < is.size(); ++i) {
            const double golden = was[i] * weights[i];
            const double actual = is[i] * weights[i];
            count += weights[i];
            x += golden;
            y += actual;
            xx += golden * golden;
            xy += golden * actual;
            yy += actual * actual;
        }
        is_flat = count < 2 || xx - (x * x / count) <= 1e-9 * xx;
        if (!is_flat) {
            xx -= x * x / count;
            xy -= x * y / count;
            yy -= y * y / count;
        }
    }

    double gain() const { return xx > 0 ? xy / xx : 1; }
    double left_by(double by) const { return std::max(0.0, yy - (2 * by * xy) + (by * by * xx)); }

    double count = 0;
    double x = 0;
    double y = 0;
    /// These are taken about the means, unless the golden is constant.
    double xx = 0;
    double xy = 0;
    double yy = 0;
    bool is_flat = false;
};

/// The line on which a fifth of the short windows agree closely, whatever has happened to the others.
std::optional<Level> agreed_level(const Excerpt& excerpt, std::size_t channel, double least_energy) {
    constexpr std::size_t window = 32;
    std::vector<std::pair<double, double>> lines;
    std::size_t audible = 0;
    for (std::size_t at = 0; at + window <= excerpt.frames; at += window) {
        const Moments part(excerpt.was(channel).subspan(at, window), excerpt.is(channel).subspan(at, window),
                           excerpt.weights.channel(channel).subspan(at, window));
        if (part.count == window && part.xx > least_energy * window) {
            ++audible;
            if (part.left_by(part.gain()) < 1e-4 * part.yy && std::abs(part.gain()) > 1e-6) {
                lines.emplace_back(part.gain(), (part.y - (part.gain() * part.x)) / window);
            }
        }
    }
    std::ranges::sort(lines);
    std::span<const std::pair<double, double>> largest;
    for (auto first = lines.begin(), end = first; first != lines.end(); ++first) {
        end = std::find_if(end, lines.end(), [&](const auto& line) {
            return line.first - first->first > 1e-3 * std::abs(first->first);
        });
        largest = end - first > std::ssize(largest) ? std::span{first, end} : largest;
    }
    if (largest.size() < std::max<std::size_t>(8, audible / 5)) {
        return std::nullopt;
    }
    std::vector<double> offsets;
    std::ranges::transform(largest, std::back_inserter(offsets),
                           [](const auto& line) { return line.second; });
    return Level{.gain = largest[largest.size() / 2].first, .offset = quantile_of(offsets, 0.5)};
}

Level estimate_level(const Excerpt& excerpt, std::size_t channel) {
    constexpr double step_of_16_bits = 3.1e-5;
    const Moments all(excerpt.was(channel), excerpt.is(channel), excerpt.weights.channel(channel));
    if (all.count < 2) {
        return {};
    }
    const double least = all.left_by(all.gain());
    Level level{.gain = all.gain()};
    double doubt = least / all.count / 10;
    const std::optional<Level> agreed = agreed_level(excerpt, channel, all.xx / all.count / 100);
    if (agreed && std::abs(agreed->gain - all.gain()) > 3e-4 * std::abs(agreed->gain)) {
        level = *agreed;
        level.gain = std::abs(std::abs(level.gain) - 1) < 1e-3 ? std::copysign(1, level.gain) : level.gain;
        const double mean = (all.y - (level.gain * all.x)) / all.count;
        doubt = (all.xx / all.count * 1e-6) + std::pow(10 * (mean - level.offset), 2);
    } else {
        const double unity = std::copysign(1, level.gain);
        const double gained = all.left_by(unity) - least;
        // Where the error takes away from the signal, as a codec's does, the best line lies too low by as
        // much.
        const bool is_biased = std::abs(level.gain) < 1 && all.yy >= std::abs(all.xy) && gained < least / 4;
        const bool is_slight = excerpt.is_interpolated && std::abs(level.gain - unity) < 0.02;
        level.is_certain = gained > 10 * least || (agreed && gained > least);
        if (gained <= least / 20 || is_biased || is_slight || least >= all.yy * 0.9) {
            // An inversion too is only named if it explains most of the audio.
            level = {.gain = least < all.yy / 2 ? unity : 1};
        }
        level.offset = all.is_flat && all.xx > 0 ? 0 : (all.y - (level.gain * all.x)) / all.count;
    }
    level.is_exact_in_part = agreed.has_value();
    if (level.offset * level.offset <= doubt || std::abs(level.offset) < step_of_16_bits) {
        level.offset = 0;
    }
    return level;
}

class LevelFit : public Fit {
public:
    explicit LevelFit(std::vector<Level> levels) : levels_(std::move(levels)) {}

    AudioBuffer predict(const Excerpt& excerpt) const override {
        AudioBuffer prediction(excerpt.channels(), excerpt.frames);
        for (std::size_t channel = 0; const Level& level : levels_) {
            std::ranges::transform(
                excerpt.was(channel), prediction.channel(channel).begin(),
                [&](float sample) { return static_cast<float>((level.gain * sample) + level.offset); });
            ++channel;
        }
        return prediction;
    }

    void explain(const Rest& /*rest*/, Explanation& explanation) const override {
        for (std::size_t channel = 0; channel < levels_.size(); ++channel) {
            explanation.model.channels[channel].gain = levels_[channel].gain;
            explanation.model.channels[channel].offset = levels_[channel].offset;
        }
    }

private:
    std::vector<Level> levels_;
};

} // namespace

std::vector<Level> estimate_levels(const Excerpt& excerpt) {
    std::vector<Level> levels(excerpt.channels());
    for (std::size_t channel = 0; channel < levels.size(); ++channel) {
        levels[channel] = estimate_level(excerpt, channel);
    }
    return levels;
}

std::unique_ptr<Fit> fit_of(std::vector<Level> levels) {
    return std::make_unique<LevelFit>(std::move(levels));
}

Misfit::Misfit(const Excerpt& excerpt, const AudioBuffer& prediction, const AudioBuffer& weights) {
    // Floats agree no better than this, so closer fits count as equal and the simpler one wins.
    constexpr double rounding = 1e-12;
    AudioBuffer error = excerpt.error_of(prediction, weights);
    double energy = 1e-30;
    double treble_energy = 1e-30;
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        const std::span<const float> counts = weights.channel(channel);
        std::vector<float> actual(excerpt.is(channel).begin(), excerpt.is(channel).end());
        const std::span<float> left = error.channel(channel);
        if (excerpt.is_interpolated) {
            smooth(actual);
            smooth(left);
        }
        plain += dot(left, left);
        for (std::size_t i = 1; i < left.size(); ++i) {
            const float weight = counts[i] * counts[i - 1];
            const double step = (left[i] - left[i - 1]) * weight;
            const double actual_step = (actual[i] - actual[i - 1]) * weight;
            treble += step * step;
            energy += double{actual[i]} * actual[i] * weight;
            treble_energy += actual_step * actual_step;
        }
    }
    plain = (plain / energy) + rounding;
    treble = (treble + (rounding * energy)) / (treble_energy + (rounding * energy));
}

} // namespace tapline::harness
