#include "diagnosis/causes.hpp"

#include "analysis/levels.hpp"
#include "analysis/measures.hpp"
#include "analysis/spectrum.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <numbers>
#include <numeric>

namespace tapline::harness {
namespace {

constexpr std::size_t most_blemishes_told = 8;

double rounded(double value, double step) {
    return std::round(value * std::round(1 / step)) / std::round(1 / step);
}

double to_four_digits(double value) {
    return value == 0
               ? 0
               : rounded(value, std::min(0.001, std::pow(10, std::floor(std::log10(std::abs(value))) - 3)));
}

/// Says which channels, unless it is all.
Cause in_channels(Cause cause, const std::set<std::size_t>& channels, std::size_t all) {
    if (channels.size() < all) {
        cause.words +=
            fmt::format(" in channel{} {}", channels.size() == 1 ? "" : "s", fmt::join(channels, ", "));
        if (channels.size() == 1) {
            cause.figures.emplace_back("channel", *channels.begin());
        }
    }
    return cause;
}

/// One cause for each group of channels with about the same value, but for those with 0.
void add_by_value(std::vector<Cause>& causes, const std::vector<std::optional<double>>& values, double slack,
                  const std::function<Cause(double)>& make) {
    std::vector<std::pair<double, std::set<std::size_t>>> groups;
    for (std::size_t channel = 0; channel < values.size(); ++channel) {
        if (const double value = values[channel].value_or(0); value != 0) {
            const auto group = std::ranges::find_if(groups, [&](const auto& other) {
                return std::abs(other.first - value) <= slack + (std::abs(value) / 500);
            });
            (group == groups.end() ? groups.emplace_back(value, std::set<std::size_t>{}) : *group)
                .second.insert(channel);
        }
    }
    const auto telling =
        static_cast<std::size_t>(std::ranges::count_if(values, &std::optional<double>::has_value));
    for (const auto& [value, channels] : groups) {
        causes.push_back(in_channels(make(value), channels, telling));
    }
}

void add_timing(std::vector<Cause>& causes, const Warp& warp) {
    if (const double frames = rounded(warp.shift, std::abs(warp.shift) < 0.1 ? 0.001 : 0.01); frames != 0) {
        causes.push_back({"shift",
                          {{"frames", frames}},
                          fmt::format("{} frame{} {}", std::abs(frames), std::abs(frames) == 1 ? "" : "s",
                                      frames > 0 ? "late" : "early")});
    }
    if (warp.slope != 0) {
        const double ppm = rounded(-warp.slope * 1e6, 0.01);
        causes.push_back({"drift",
                          {{"ppm", ppm}},
                          fmt::format("running {} ppm {}", std::abs(ppm), ppm > 0 ? "fast" : "slow")});
    }
    if (warp.slip != 0) {
        causes.push_back({"slip",
                          {{"frame", warp.slip_frame}, {"frames", warp.slip}},
                          fmt::format("{} {} at frame {}", counted(std::abs(warp.slip), "frame"),
                                      warp.slip > 0 ? "inserted" : "removed", warp.slip_frame)});
    }
}

void add_levels(std::vector<Cause>& causes, const Model& model) {
    std::vector<std::size_t> sources;
    std::vector<std::optional<double>> signs;
    std::vector<std::optional<double>> gains;
    std::vector<std::optional<double>> offsets;
    for (const auto& [source, gain, offset, is_silent] : model.channels) {
        sources.push_back(source);
        signs.push_back(is_silent ? std::nullopt : std::optional{gain < 0 ? 1.0 : 0.0});
        gains.push_back(is_silent ? std::nullopt : std::optional{decibels(std::abs(gain))});
        offsets.emplace_back(offset);
    }
    if (!std::ranges::is_sorted(sources)) {
        causes.push_back({"channel_swap",
                          {},
                          sources.size() == 2
                              ? "its channels swapped"
                              : fmt::format("its channels in the order {}", fmt::join(sources, ", "))});
    }
    add_by_value(causes, signs, 0, [](double) { return Cause{"polarity", {}, "inverted"}; });
    add_by_value(causes, gains, model.warp.is_whole() ? 1e-4 : 0.05, [](double db) {
        return Cause{"gain",
                     {{"db", to_four_digits(db)}},
                     fmt::format("{:.3g} dB {}", std::abs(db), db > 0 ? "louder" : "quieter")};
    });
    add_by_value(causes, offsets, model.warp.is_whole() ? 1e-6 : 1e-3, [](double offset) {
        return Cause{
            "dc_offset", {{"offset", to_four_digits(offset)}}, fmt::format("a DC offset of {:.3g}", offset)};
    });
}

/// The frequencies between which four fifths of the error lie, where it is largest.
std::pair<double, double> band_of_error(const Survey& survey) {
    std::vector<std::size_t> windows(survey.error_energies.size());
    std::iota(windows.begin(), windows.end(), 0);
    std::ranges::stable_sort(windows, std::greater{},
                             [&](std::size_t window) { return survey.error_energies[window]; });
    windows.resize(std::min<std::size_t>(windows.size(), 32));
    constexpr std::size_t size = 2 * Survey::window;
    const FrameCount common = std::min(survey.golden.frames(), survey.actual.frames());
    std::vector<double> power((size / 2) + 1);
    for (const std::size_t window : windows) {
        const FrameCount start = (static_cast<std::int64_t>(window) * Survey::window) - (Survey::window / 2);
        const AudioBuffer was = survey.golden.read(start, size);
        const AudioBuffer is = survey.actual.read(start, size);
        for (std::size_t channel = 0; channel < is.channels(); ++channel) {
            std::vector<double> errors(size);
            for (std::size_t i = 0; i < size && start + i < common; ++i) {
                errors[i] = (double{is.channel(channel)[i]} - was.channel(channel)[i]) *
                            std::pow(std::sin(std::numbers::pi * static_cast<double>(i) / size), 2);
            }
            std::ranges::transform(spectrum_of(std::move(errors), size), power, power.begin(),
                                   [](const auto& bin, double sum) { return sum + std::norm(bin); });
        }
    }
    std::partial_sum(power.begin(), power.end(), power.begin());
    const auto hertz = [&](double share) {
        return std::round(
            static_cast<double>(std::ranges::lower_bound(power, share * power.back()) - power.begin()) *
            survey.golden.rate().as_double() / size);
    };
    return {hertz(0.1), hertz(0.9)};
}

} // namespace

std::optional<Cause> change_of_length(const Survey& survey, const Warp& warp) {
    const std::int64_t more = (survey.actual.frames() - survey.golden.frames()).count();
    const auto is_moved = [&](double frames) {
        return std::abs(static_cast<double>(more) - frames) < (warp.is_whole() ? 0.5 : 1.5);
    };
    if (more == 0 || is_moved(warp.lag_at(survey.frames())) ||
        is_moved(warp.lag_at(survey.frames()) - warp.shift)) {
        return std::nullopt;
    }
    return Cause{"length",
                 {{"frames", more}},
                 fmt::format("{} {}", counted(std::abs(more), "frame"), more > 0 ? "longer" : "shorter")};
}

std::vector<Cause> causes_in(const Survey& survey, const Explanation& explanation) {
    std::vector<Cause> causes;
    add_timing(causes, explanation.model.warp);
    add_levels(causes, explanation.model);
    if (explanation.clipped_samples > 0) {
        causes.push_back(
            {"clipping",
             {{"level", to_four_digits(explanation.clip_level)}, {"samples", explanation.clipped_samples}},
             fmt::format("clipped at {:.1f} dB in {}", decibels(explanation.clip_level),
                         counted(explanation.clipped_samples, "sample"))});
    }
    const std::span blemishes{explanation.blemishes};
    for (const auto& [start, end, is_dropout, size, channels, energy] :
         blemishes.first(std::min(blemishes.size(), most_blemishes_told))) {
        causes.push_back(in_channels(
            is_dropout
                ? Cause{"dropout",
                        {{"frame", start}, {"frames", end - start}},
                        fmt::format("a dropout of {} at frame {}", counted(end - start, "frame"), start)}
                : Cause{"click",
                        {{"frame", start}, {"db", rounded(decibels(size), 0.1)}},
                        fmt::format("a click of {:.1f} dB at frame {}", decibels(size), start)},
            channels, survey.actual.channels()));
    }
    if (blemishes.size() > most_blemishes_told) {
        causes.back().figures.emplace_back("more", blemishes.size() - most_blemishes_told);
        causes.back().words += fmt::format(" (and {} more after it)", blemishes.size() - most_blemishes_told);
    }
    if (const std::optional<Cause> length = change_of_length(survey, explanation.model.warp)) {
        causes.push_back(*length);
    }
    return causes;
}

Cause unexplained(const Survey& survey) {
    const double error = survey.largest_error;
    const double db = rounded(decibels(std::max(error, 1e-45)), 0.1);
    const double peak = survey.of_golden.peak;
    // 90 dB under the peak, or one step of 16 bits.
    if (error <= std::max(peak * 3.2e-5, std::min(3.1e-5, peak / 1000))) {
        return {"rounding",
                {{"db", db}},
                error == 0 ? "zeros of the other sign" : fmt::format("rounding errors of up to {} dB", db)};
    }
    const auto [low, high] = band_of_error(survey);
    const std::int64_t first = survey.first_difference.value_or(0);
    return {
        "other",
        {{"frame", first},
         {"frames", survey.last_difference + 1 - first},
         {"db", db},
         {"low_hz", low},
         {"high_hz", high}},
        fmt::format(
            "an error of no simple kind, of up to {} dB, from frame {} to {} and mostly between {} and {} Hz",
            db, first, survey.last_difference, low, high)};
}

} // namespace tapline::harness
