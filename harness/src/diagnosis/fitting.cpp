#include "diagnosis/fitting.hpp"

#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"

#include <map>
#include <numeric>

namespace tapline::harness {
namespace {

/// One channel's window of both signals, and which of its samples a fit may use.
struct Pairs {
    std::span<float> golden;
    std::span<float> actual;
    std::vector<bool> usable;

    /// Leaves out what is clipped or dropped, or has no place in the golden.
    Pairs(const Survey& survey, const Warp& warp, std::int64_t start, std::span<float> was,
          std::span<float> is)
        : golden(was), actual(is), usable(is.size(), true) {
        const std::size_t spread = warp.is_whole() ? 0 : 2;
        const double margin = warp.is_whole() ? 0 : interpolation_reach;
        // A signal with two values is all ceiling and floor.
        const auto is_extreme = [&](float sample) {
            return sample == survey.ceiling || sample == survey.floor;
        };
        const bool has_middle =
            std::ranges::any_of(is, [&](float sample) { return !is_extreme(sample) && sample != 0; });
        for (std::size_t i = 0; i < is.size(); ++i) {
            const std::int64_t frame = start + static_cast<std::int64_t>(i);
            const double place = static_cast<double>(frame) - warp.lag_at(frame);
            const bool is_stuck =
                i > 0 && i + 1 < is.size() &&
                (is[i] == is[i - 1] ? was[i] != was[i - 1] : is[i] == is[i + 1] && was[i] != was[i + 1]);
            if (place < margin || place + margin >= static_cast<double>(survey.golden.frames().count()) ||
                i < spread || i + spread >= is.size() || (has_middle && is_extreme(is[i])) || is_stuck) {
                std::fill(usable.begin() + static_cast<std::ptrdiff_t>(i - std::min(i, spread)),
                          usable.begin() + static_cast<std::ptrdiff_t>(std::min(is.size(), i + spread + 1)),
                          false);
            }
        }
        if (spread > 0) {
            smooth(golden);
            smooth(actual);
        }
    }

    LineFit fit() {
        LineFit line;
        for (int round = 0; round < 4; ++round) {
            const double spread = fit_once(line);
            for (std::size_t i = 0; i < actual.size(); ++i) {
                usable[i] = usable[i] && std::abs(actual[i] - (line.gain * golden[i]) - line.offset) <=
                                             (3.5 * spread) + 1e-9;
            }
        }
        return line;
    }

private:
    /// Returns the RMS of what is left.
    double fit_once(LineFit& line) const {
        double count = 0;
        std::array<double, 5> sums{};
        for (std::size_t i = 0; i < actual.size(); ++i) {
            if (usable[i]) {
                const double x = golden[i];
                const double y = actual[i];
                sums = {sums[0] + x, sums[1] + y, sums[2] + (x * x), sums[3] + (x * y), sums[4] + (y * y)};
                ++count;
            }
        }
        if (count < std::min(16.0, static_cast<double>(actual.size()) / 2)) {
            line = {.is_flat = true};
            return INFINITY;
        }
        const auto [x, y, xx, xy, yy] = sums;
        const double golden_variance = xx - (x * x / count);
        const double actual_variance = yy - (y * y / count);
        line.is_flat = golden_variance <= 1e-10 * xx;
        const double ratio = x == 0 ? 1 : y / x;
        line.gain = line.is_flat ? ratio : (xy - (x * y / count)) / golden_variance;
        line.offset = (y - (line.gain * x)) / count;
        const double left = std::max(0.0, actual_variance - (line.gain * line.gain * golden_variance));
        line.unexplained = actual_variance > 1e-10 * yy ? left / actual_variance : 1;
        return std::sqrt((left + (1e-13 * yy)) / count);
    }
};

std::size_t liveliest_channel(const AudioBuffer& audio) {
    std::vector<double> spans;
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        const std::span<const float> samples = audio.channel(channel);
        const double mean =
            std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
        spans.push_back(energy_of(samples) - (mean * mean * static_cast<double>(samples.size())));
    }
    return static_cast<std::size_t>(std::ranges::max_element(spans) - spans.begin());
}

/// For each place of the window in the golden, the correlation's square, with its sign.
std::vector<double> likeness(std::span<float> window, std::span<const float> golden) {
    const auto size = static_cast<double>(window.size());
    const auto mean = static_cast<float>(std::accumulate(window.begin(), window.end(), 0.0) / size);
    std::ranges::for_each(window, [&](float& sample) { sample -= mean; });
    const std::vector<double> sums = correlate(window, golden);
    const double least = (energy_of(golden) * 1e-9) + 1e-30;
    std::vector<double> scores;
    double sum = 0;
    double squares = 0;
    for (std::size_t end = 0; end < golden.size(); ++end) {
        const double gone = end < window.size() ? 0 : golden[end - window.size()];
        sum += golden[end] - gone;
        squares += (double{golden[end]} * golden[end]) - (gone * gone);
        if (end + 1 >= window.size()) {
            scores.push_back(sums[end] * std::abs(sums[end]) / std::max(least, squares - (sum * sum / size)));
        }
    }
    return scores;
}

/// How many channels of each frame are wrong.
std::vector<double> misfit(const Survey& survey, const Model& model, std::int64_t start,
                           std::int64_t frames) {
    const AudioBuffer was = warped(survey.golden, model.warp, start, frames);
    const AudioBuffer is = survey.actual.read(start, frames);
    std::vector<double> errors(is.frames().size());
    for (std::size_t channel = 0; const auto& [source, gain, offset, is_silent] : model.channels) {
        const std::span<const float> golden = was.channel(source);
        const std::span<const float> actual = is.channel(channel++);
        for (std::size_t i = 0; i < errors.size(); ++i) {
            const double expected = (gain * golden[i]) + offset;
            const bool is_clipped = (actual[i] == survey.ceiling && expected > actual[i]) ||
                                    (actual[i] == survey.floor && expected < actual[i]);
            // Counted, not weighed: a click must not outweigh a quiet stretch.
            errors[i] += !is_clipped && std::abs(actual[i] - expected) > survey.tolerance ? 1 : 0;
        }
    }
    return errors;
}

} // namespace

std::vector<LineFit> fit_window(const Survey& survey, const Warp& warp, std::span<const std::size_t> sources,
                                std::int64_t start, std::int64_t frames) {
    AudioBuffer was = warped(survey.golden, warp, start, frames);
    AudioBuffer is = survey.actual.read(start, frames);
    std::vector<LineFit> lines;
    lines.reserve(sources.size());
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
        lines.push_back(Pairs(survey, warp, start, was.channel(sources[channel]), is.channel(channel)).fit());
    }
    return lines;
}

std::optional<Model> fit_levels(const Survey& survey, const Warp& warp,
                                std::span<const std::size_t> sources) {
    std::vector<LineFit> best(sources.size(), {.is_flat = true});
    for (bool first = true; const std::int64_t probe : survey.probes) {
        std::ranges::transform(fit_window(survey, warp, sources, probe, survey.probe_frames()), best,
                               best.begin(), [&](const LineFit& a, const LineFit& b) {
                                   return first || std::tie(a.is_flat, a.unexplained) <
                                                       std::tie(b.is_flat, b.unexplained)
                                              ? a
                                              : b;
                               });
        first = false;
    }
    Model model{.warp = warp};
    // Interpolators differ a little in level.
    const double slack = warp.is_whole() ? survey.tolerance / 2 : survey.of_golden.peak / 200;
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
        const LineFit& line = best[channel];
        ChannelMap& map = model.channels.emplace_back(
            ChannelMap{sources[channel], line.gain, line.offset, line.is_flat && line.gain == 1});
        // A fit with no slope may be one long dropout.
        if (line.gain == 0) {
            map.gain = 1;
        } else if (!line.is_flat && !line.is_good()) {
            return std::nullopt;
        }
        map.gain = std::abs(std::abs(map.gain) - 1) * survey.of_golden.peak <= slack
                       ? std::copysign(1, map.gain)
                       : map.gain;
        map.offset = std::abs(map.offset) <= slack / (warp.is_whole() ? 1 : 10) ? 0 : map.offset;
    }
    return model;
}

std::vector<std::int64_t> likely_lags(const Survey& survey, std::span<const std::size_t> sources,
                                      std::int64_t probe) {
    constexpr std::int64_t farthest = 60'000;
    const std::int64_t frames = survey.probe_frames();
    AudioBuffer window = survey.actual.read(probe, frames);
    const std::size_t channel = liveliest_channel(window);
    const std::int64_t first = std::max(probe - farthest, -frames / 2);
    const std::int64_t end =
        std::min(probe + farthest, survey.golden.frames().count() - (frames / 2)) + frames;
    if (end - first < frames + 2) {
        return {};
    }
    const std::vector<double> scores =
        likeness(window.channel(channel), survey.golden.read(first, end - first).channel(sources[channel]));
    const double top = std::abs(std::ranges::max(scores, {}, [](double score) { return std::abs(score); }));
    // The nearest that is as good as the best, and the nearest good one on each side and with each sign.
    std::map<std::tuple<bool, bool, bool>, std::int64_t> nearest;
    for (std::size_t place = 1; top > 0 && place + 1 < scores.size(); ++place) {
        const double score = std::abs(scores[place]);
        if (score >= 0.8 * top && score >= std::abs(scores[place - 1]) &&
            score >= std::abs(scores[place + 1])) {
            const std::int64_t lag = probe - first - static_cast<std::int64_t>(place);
            std::int64_t& kept =
                nearest.try_emplace({score >= top * (1 - 1e-7), scores[place] < 0, lag < 0}, lag)
                    .first->second;
            kept = std::abs(lag) < std::abs(kept) ? lag : kept;
        }
    }
    std::vector<std::int64_t> lags;
    std::ranges::transform(nearest, std::back_inserter(lags), [](const auto& entry) { return entry.second; });
    return lags;
}

std::optional<Warp> refine_shift(const Survey& survey, Warp warp, std::span<const std::size_t> sources,
                                 std::int64_t start, std::int64_t frames) {
    constexpr double nudge = 1.0 / 16;
    const AudioBuffer heard = survey.actual.read(start, frames);
    const std::size_t channel = liveliest_channel(heard);
    const double first_guess = warp.shift;
    warp.shift += warp.is_whole() ? 1.0 / 1024 : 0;
    LineFit line;
    for (int round = 0; round < 6 && std::abs(warp.shift - first_guess) < 4; ++round) {
        const auto moved = [&](double by) {
            return warped(survey.golden, {.shift = warp.shift + by, .slope = warp.slope}, start, frames);
        };
        AudioBuffer was = moved(0);
        AudioBuffer is = heard;
        Pairs pairs(survey, warp, start, was.channel(sources[channel]), is.channel(channel));
        line = pairs.fit();
        AudioBuffer later = moved(nudge);
        const std::span<float> slopes = later.channel(sources[channel]);
        std::ranges::transform(slopes, moved(-nudge).channel(sources[channel]), slopes.begin(), std::minus{});
        smooth(slopes);
        double along = 0;
        double steepness = 1e-30;
        for (std::size_t i = 0; i < slopes.size(); ++i) {
            const double slope = pairs.usable[i] ? line.gain * slopes[i] / (2 * nudge) : 0;
            along += slope * (pairs.actual[i] - (line.gain * pairs.golden[i]) - line.offset);
            steepness += slope * slope;
        }
        warp.shift += std::clamp(along / steepness, -1.0, 1.0);
    }
    return !line.is_flat && line.unexplained < 0.05 && std::abs(warp.shift - first_guess) < 4
               ? std::optional{warp}
               : std::nullopt;
}

std::optional<Warp> follow_drift(const Survey& survey, double first_lag,
                                 std::span<const std::size_t> sources) {
    constexpr std::int64_t frames = 512;
    constexpr double steepest = 0.005;
    const double loud = *std::ranges::max_element(survey.energies) / 1000;
    const auto is_loud = [&](std::int64_t frame) {
        return survey.energies[static_cast<std::size_t>((frame + (frames / 2)) / Survey::window)] > loud;
    };
    Warp warp{.shift = first_lag};
    std::optional<std::pair<std::int64_t, double>> anchor;
    const std::int64_t last = std::min(survey.of_actual.last_change, survey.frames()) - frames - 64;
    int misses = 0;
    for (std::int64_t
             start = std::max<std::int64_t>(survey.of_actual.first_change, std::llround(first_lag)) + 32,
             step = frames;
         start <= last && misses < 24; start = start < last ? std::min(start + step, last) : last + 1) {
        const std::optional<Warp> found =
            is_loud(start) ? refine_shift(survey, warp, sources, start, frames) : std::nullopt;
        misses += is_loud(start) && !found ? 1 : 0;
        step = frames;
        if (found) {
            const std::int64_t middle = start + (frames / 2);
            const double lag = found->lag_at(middle);
            // The first lag is measured again, now that the slope within its window is known.
            const std::optional<Warp> again =
                anchor ? refine_shift(survey, warp, sources, anchor->first - (frames / 2), frames)
                       : std::nullopt;
            anchor = again ? std::pair{anchor->first, again->lag_at(anchor->first)}
                           : anchor.value_or(std::pair{middle, lag});
            warp.slope =
                middle == anchor->first
                    ? 0
                    : std::clamp((lag - anchor->second) / static_cast<double>(middle - anchor->first),
                                 -steepest, steepest);
            warp.shift = lag - (warp.slope * static_cast<double>(middle));
            step = std::max(frames, middle - anchor->first);
        }
    }
    warp.shift = std::abs(warp.shift - std::round(warp.shift)) < 0.004 ? std::round(warp.shift) : warp.shift;
    return std::abs(warp.slope) * static_cast<double>(survey.frames()) > 0.02 ? std::optional{warp}
                                                                              : std::nullopt;
}

std::optional<Model> place_slip(const Survey& survey, std::int64_t before, std::int64_t after,
                                std::span<const std::size_t> sources) {
    std::optional<Model> early = fit_levels(survey, {.shift = static_cast<double>(before)}, sources);
    std::optional<Model> late = fit_levels(survey, {.shift = static_cast<double>(after)}, sources);
    if (!early && !late) {
        return std::nullopt;
    }
    const auto misses = [&](const std::optional<Model>& model, std::int64_t probe) {
        const std::vector<double> errors =
            model ? misfit(survey, *model, probe, survey.probe_frames()) : std::vector{1e9};
        return std::accumulate(errors.begin(), errors.end(), 0.0);
    };
    // The levels come from whichever side fits a probe more exactly.
    const auto least_misses = [&](const std::optional<Model>& model) {
        return misses(model, std::ranges::min(survey.probes, {},
                                              [&](std::int64_t probe) { return misses(model, probe); }));
    };
    const std::vector<ChannelMap> channels =
        (least_misses(early) <= least_misses(late) ? early : late)->channels;
    early = {{.shift = static_cast<double>(before)}, channels};
    late = {{.shift = static_cast<double>(after)}, channels};

    std::int64_t from = 0;
    std::int64_t to = survey.frames();
    std::size_t strays = 0;
    for (const std::int64_t probe : survey.probes) {
        const bool is_early = misses(early, probe) < 64;
        const bool is_late = misses(late, probe) < 64;
        from = is_early && !is_late && probe < to ? probe : from;
        to = is_late && !is_early ? std::min(to, probe + survey.probe_frames()) : to;
        strays += is_early || is_late ? 0 : 1;
        // Whole periods of a tone cannot be seen to slip.
        if (is_early && is_late &&
            std::ranges::any_of(fit_window(survey, early->warp, sources, probe, survey.probe_frames()),
                                &LineFit::is_good)) {
            return std::nullopt;
        }
    }
    if (strays > 5) {
        return std::nullopt;
    }
    // The place at which the errors before it at the one lag, and after it at the other, are fewest.
    const std::int64_t inserted = std::max<std::int64_t>(after - before, 0);
    std::pair<double, std::int64_t> best{0, -from};
    double balance = 0;
    for (std::int64_t start = from; start < to; start += Survey::window) {
        const std::int64_t frames = std::min(Survey::window, to - start);
        const std::vector<double> kept = misfit(survey, *early, start, frames);
        const std::vector<double> spared = misfit(survey, *late, start + inserted, frames);
        for (std::size_t i = 0; i < kept.size(); ++i) {
            balance += kept[i] - spared[i];
            best = std::min(best, {balance, -(start + static_cast<std::int64_t>(i) + 1)});
        }
    }
    early->warp.slip = after - before;
    early->warp.slip_frame = -best.second;
    // With no sound before it or after it, it is a shift or a change of length.
    const std::int64_t place = early->warp.slip_frame - before;
    return place > survey.of_golden.first_change + 16 &&
                   place + std::max<std::int64_t>(before - after, 0) + 16 < survey.of_golden.last_change
               ? early
               : std::nullopt;
}

std::vector<std::size_t> likely_sources(const Survey& survey, const Warp& warp) {
    const std::int64_t start =
        (std::ranges::max_element(survey.energies) - survey.energies.begin()) * Survey::window;
    const AudioBuffer was = warped(survey.golden, warp, start, Survey::window);
    const AudioBuffer is = survey.actual.read(start, Survey::window);
    std::vector<std::size_t> sources(is.channels());
    std::iota(sources.begin(), sources.end(), 0);
    const auto likeness_to = [&](std::size_t channel, std::size_t source) {
        const std::span<const float> golden = was.channel(source);
        const double sum = std::inner_product(golden.begin(), golden.end(), is.channel(channel).begin(), 0.0);
        return sum * sum / ((energy_of(golden) * energy_of(is.channel(channel))) + 1e-30);
    };
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
        for (std::size_t other = channel + 1; other < sources.size(); ++other) {
            if (likeness_to(channel, sources[other]) + likeness_to(other, sources[channel]) >
                likeness_to(channel, sources[channel]) + likeness_to(other, sources[other]) + 1e-6) {
                std::swap(sources[channel], sources[other]);
            }
        }
    }
    return sources;
}

} // namespace tapline::harness
