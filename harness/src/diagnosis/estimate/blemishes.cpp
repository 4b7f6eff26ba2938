#include "diagnosis/estimate/blemishes.hpp"

#include "analysis/levels.hpp"

#include <ranges>
#include <utility>

namespace tapline::harness {
namespace {

/// Dither moves a sample by less than this.
constexpr float reach_of_dither = 1.1e-4F;

bool is_at_a_limit(const Survey& survey, float sample) {
    const float near = std::min(reach_of_dither, static_cast<float>(survey.of_actual.peak / 1000));
    return std::abs(sample - survey.ceiling) <= near || std::abs(sample - survey.floor) <= near;
}

/// Whether the audio beside a gap is at its usual level at once, as it is not beside a fade or a gate.
bool is_abrupt(std::span<const float> near, std::span<const float> around, double hush) {
    return peak_of(near) > std::max(8 * hush, peak_of(around) / 6);
}

/// The stretches of one channel that are all but silent where the golden is not, and begin or end abruptly.
std::vector<Blemish> find_gaps(const Excerpt& excerpt, std::size_t channel) {
    constexpr std::size_t window = 8;
    constexpr std::size_t around = 128;
    const std::span<const float> golden = excerpt.golden.channel(channel);
    const std::span<const float> actual = excerpt.actual.channel(channel);
    const double scale = std::min(1.0, dot(actual, actual) / (dot(golden, golden) + 1e-30));
    const std::size_t last = excerpt.margin + excerpt.frames;
    std::vector<Blemish> gaps;
    for (std::size_t at = excerpt.margin; at + window <= last; at += window) {
        const std::span<const float> was = golden.subspan(at, window);
        const std::span<const float> is = actual.subspan(at, window);
        if (dot(is, is) * 400 >= dot(was, was) * scale || peak_of(was) < 2 * reach_of_dither) {
            continue;
        }
        const double hush = std::max(3 * peak_of(is), peak_of(was) * std::sqrt(scale) / 300);
        std::size_t first = at;
        std::size_t end = at + window;
        for (; first > excerpt.margin && std::abs(actual[first - 1]) <= hush; --first) {
        }
        for (; end < last && std::abs(actual[end]) <= hush; ++end) {
        }
        // A gap that fills the excerpt has its edges in others.
        if (end - first == excerpt.frames ||
            is_abrupt(actual.subspan(first - window, window), actual.subspan(first - around, around), hush) ||
            is_abrupt(actual.subspan(end, window), actual.subspan(end, around), hush)) {
            const std::int64_t origin = excerpt.start - static_cast<std::int64_t>(excerpt.margin);
            gaps.push_back({.start = origin + static_cast<std::int64_t>(first),
                            .end = origin + static_cast<std::int64_t>(end),
                            .is_dropout = true,
                            .size = hush,
                            .channels = {channel}});
            at = end - window;
        }
    }
    return gaps;
}

std::vector<double> peaks_by_window(std::span<const float> samples, std::size_t window) {
    std::vector<double> peaks((samples.size() + window - 1) / window);
    for (std::size_t index = 0; index < peaks.size(); ++index) {
        float peak = 0;
        for (const float sample :
             samples.subspan(index * window, std::min(window, samples.size() - (index * window)))) {
            peak = std::max(peak, std::abs(sample));
        }
        peaks[index] = peak;
    }
    return peaks;
}

/// The level of the windows around one, apart from its neighbours and from a few other clicks.
double level_around(const std::vector<double>& peaks, std::size_t index) {
    constexpr std::size_t reach = 16;
    std::vector<double> around;
    double nearest = 0;
    for (std::size_t other = index - std::min(index, reach); other < std::min(index + reach, peaks.size());
         ++other) {
        const std::size_t distance = std::max(other, index) - std::min(other, index);
        if (distance > 1) {
            around.push_back(peaks[other]);
            nearest = distance == 2 ? std::max(nearest, peaks[other]) : nearest;
        }
    }
    return std::max(nearest, quantile_of(std::move(around), 0.85));
}

} // namespace

void leave_out_limits(const Survey& survey, Excerpt& excerpt) {
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        const std::span<const float> actual = excerpt.is(channel);
        const auto is_suspect = [&](float sample) { return is_at_a_limit(survey, sample); };
        // In a square wave or a constant, the limits are no sign of clipping.
        const auto middle =
            std::ranges::count_if(actual, [&](float sample) { return !is_suspect(sample) && sample != 0; });
        const auto suspects = std::ranges::count_if(actual, is_suspect);
        if (const std::span<float> weights = excerpt.weights.channel(channel);
            suspects > 4 && middle > suspects / 2) {
            std::ranges::transform(actual, weights, weights.begin(), [&](float sample, float weight) {
                return is_suspect(sample) ? 0 : weight;
            });
        }
    }
}

std::vector<Blemish> find_dropouts(const Excerpt& excerpt) {
    std::vector<Blemish> dropouts;
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        std::ranges::move(find_gaps(excerpt, channel), std::back_inserter(dropouts));
    }
    return dropouts;
}

std::vector<Blemish> take_lost_stretches(const Excerpt& excerpt, std::span<const Blemish> dropouts,
                                         const AudioBuffer& prediction, AudioBuffer& error) {
    std::vector<Blemish> found;
    for (Blemish dropout : dropouts) {
        const std::size_t channel = *dropout.channels.begin();
        const std::span<const float> lost =
            excerpt.part_under(dropout, std::as_const(error).channel(channel));
        const std::span<const float> wanted = excerpt.part_under(dropout, prediction.channel(channel));
        // Coarse rounding silences a quiet passage too, but errs as much beside it.
        const auto power_near = [&](std::int64_t frame) {
            const std::span<const float> near = excerpt.part_under({.start = frame - 128, .end = frame},
                                                                   std::as_const(error).channel(channel));
            return dot(near, near) / 128;
        };
        const double beside = std::min(power_near(dropout.start), power_near(dropout.end + 128));
        if (std::min(peak_of(lost), peak_of(wanted)) >
                std::max<double>(6 * dropout.size, 3 * reach_of_dither) &&
            peak_of(lost) > 4 * std::sqrt(beside)) {
            const auto is_heard = [&](float sample) { return std::abs(sample) > dropout.size; };
            dropout.start += std::ranges::find_if(lost, is_heard) - lost.begin();
            dropout.end -= std::ranges::find_if(std::views::reverse(lost), is_heard) - lost.rbegin();
            if (dropout.end - dropout.start >= 8) {
                found.push_back(dropout);
            }
        }
    }
    clear_blemishes(excerpt, found, error);
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        for (const Blemish& repeat : find_repeats(excerpt, channel, error.channel(channel))) {
            // Silence may have been copied with the rest.
            std::erase_if(found, [&](const Blemish& gap) {
                return gap.channels == repeat.channels && gap.start >= repeat.start && gap.end <= repeat.end;
            });
            found.push_back(repeat);
        }
    }
    clear_blemishes(excerpt, found, error);
    return found;
}

std::vector<Blemish> find_clicks(const Excerpt& excerpt, const AudioBuffer& prediction,
                                 const AudioBuffer& error, double least) {
    constexpr auto window = static_cast<std::size_t>(longest_click);
    constexpr double prominence = 6;
    std::vector<Blemish> clicks;
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        const std::span<const float> left = error.channel(channel);
        const Stretch known = excerpt.known_in(channel);
        const std::vector<double> peaks = peaks_by_window(left, window);
        const std::vector<double> sound = peaks_by_window(prediction.channel(channel), window);
        for (std::size_t index = 2; index + 2 < peaks.size(); ++index) {
            const double size = peaks[index];
            if (size <= peaks[index - 1] || size < peaks[index + 1] || size < prominence * peaks[index + 2] ||
                size < std::max<double>(2 * reach_of_dither, sound[index] * least)) {
                continue;
            }
            // An error on an impulse of the signal's own is no click.
            const double usual = level_around(peaks, index);
            if (size < prominence * usual ||
                sound[index] > std::max(size / 2, prominence * level_around(sound, index))) {
                continue;
            }
            const std::span<const float> near = left.subspan((index - 1) * window, 3 * window);
            const std::int64_t origin = excerpt.start + static_cast<std::int64_t>((index - 1) * window);
            const auto extent_above = [&](double level) {
                const auto is_wrong = [&](float sample) {
                    return std::abs(sample) > std::max(2 * usual, level);
                };
                return Blemish{
                    .start = origin + (std::ranges::find_if(near, is_wrong) - near.begin()),
                    .end = origin + (near.rend() - std::ranges::find_if(std::views::reverse(near), is_wrong)),
                    .size = size,
                    .channels = {channel}};
            };
            // Another error may lie close by, if it is much smaller.
            const Blemish wide = extent_above(size / 1000);
            const Blemish click = wide.end - wide.start <= longest_click ? wide : extent_above(size / 10);
            // Where the golden is cut, a codec or a filter rings.
            if (click.end - click.start <= longest_click && click.start > known.first + 64 &&
                click.end + 64 < known.second) {
                clicks.push_back(click);
            }
        }
    }
    // A click bends the model that it is found against, which makes smaller errors elsewhere.
    const double largest = clicks.empty() ? 0 : std::ranges::max(clicks, {}, &Blemish::size).size;
    std::erase_if(clicks, [&](const Blemish& click) { return click.size < largest * std::sqrt(least); });
    return clicks;
}

void take_clipping(const Survey& survey, const Excerpt& excerpt, AudioBuffer& error,
                   Explanation& explanation) {
    std::vector<float*> cut;
    double energy = 0;
    double level = 0;
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        const std::span<const float> actual = excerpt.is(channel);
        const std::span<float> left = error.channel(channel);
        for (std::size_t i = 0; i < left.size(); ++i) {
            if (is_at_a_limit(survey, actual[i]) && left[i] * actual[i] < 0) {
                cut.push_back(&left[i]);
                energy += double{left[i]} * left[i];
                level = std::max<double>(level, actual[i] > 0 ? survey.ceiling : -survey.floor);
            }
        }
    }
    const double usual =
        (energy_in(error) - energy) / static_cast<double>(excerpt.frames * excerpt.channels());
    if (cut.size() >= 8 &&
        energy / static_cast<double>(cut.size()) > std::max(100 * usual, std::pow(level / 300, 2))) {
        explanation.clipped_samples += std::ssize(cut);
        explanation.clip_level = std::max(explanation.clip_level, level);
        std::ranges::for_each(cut, [](float* sample) { *sample = 0; });
    }
}

void clear_blemishes(const Excerpt& excerpt, std::span<const Blemish> blemishes, AudioBuffer& error) {
    for (const Blemish& blemish : blemishes) {
        for (const std::size_t channel : blemish.channels) {
            std::ranges::fill(excerpt.part_under(blemish, error.channel(channel)), 0);
        }
    }
}

} // namespace tapline::harness
