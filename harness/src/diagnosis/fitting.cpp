#include "diagnosis/fitting.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace tapline::harness {

SamplePairs::SamplePairs(const Survey& survey, const Warp& warp, std::int64_t start, std::span<float> was,
                         std::span<float> is)
    : golden(was), actual(is), usable(is.size(), true) {
    const std::size_t spread = warp.is_whole() ? 0 : 2;
    const double margin = warp.is_whole() ? 0 : interpolation_reach;
    // In a signal with only two values, such as a square wave, the extremes are no sign of clipping.
    const auto is_extreme = [&](float sample) { return sample == survey.ceiling || sample == survey.floor; };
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

LineFit SamplePairs::fit() {
    LineFit line;
    for (int round = 0; round < 4; ++round) {
        const double spread = fit_once(line);
        for (std::size_t i = 0; i < actual.size(); ++i) {
            usable[i] = usable[i] &&
                        std::abs(actual[i] - (line.gain * golden[i]) - line.offset) <= (3.5 * spread) + 1e-9;
        }
    }
    return line;
}

double SamplePairs::fit_once(LineFit& line) const {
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

std::vector<LineFit> fit_window(const Survey& survey, const Warp& warp, std::span<const std::size_t> sources,
                                std::int64_t start, std::int64_t frames) {
    AudioBuffer was = warped(survey.golden, warp, start, frames);
    AudioBuffer is = survey.actual.read(start, frames);
    std::vector<LineFit> lines;
    lines.reserve(sources.size());
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
        lines.push_back(
            SamplePairs(survey, warp, start, was.channel(sources[channel]), is.channel(channel)).fit());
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
    // Two interpolators differ a little in level, so a fractional warp gets more slack.
    const double slack = warp.is_whole() ? survey.tolerance / 2 : survey.of_golden.peak / 200;
    for (std::size_t channel = 0; channel < sources.size(); ++channel) {
        const LineFit& line = best[channel];
        ChannelMap& map = model.channels.emplace_back(
            ChannelMap{sources[channel], line.gain, line.offset, line.is_flat && line.gain == 1});
        // A gain of 0 may be one long dropout, which verification finds if the gain is left at 1.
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

} // namespace tapline::harness
