#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/fitting.hpp"
#include "diagnosis/guesses.hpp"
#include "diagnosis/picture.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>

namespace tapline::harness {
namespace {

/// The channel with the most energy apart from DC.
std::size_t liveliest_channel(const AudioBuffer& audio) {
    std::vector<double> energies;
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        const std::span<const float> samples = audio.channel(channel);
        const double mean =
            std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
        energies.push_back(energy_of(samples) - (mean * mean * static_cast<double>(samples.size())));
    }
    return static_cast<std::size_t>(std::ranges::max_element(energies) - energies.begin());
}

Cause shift_by(double frames) {
    return shift_cause.cause(fmt::format("{} frame{} {}", std::abs(frames), std::abs(frames) == 1 ? "" : "s",
                                         frames > 0 ? "late" : "early"),
                             frames);
}

/// Both signals in each of the first two channels that differ in lag, at the loudest place.
std::vector<Plot> plots_of_lags(const Survey& survey, const std::vector<std::optional<double>>& lags) {
    const std::int64_t start =
        (std::ranges::max_element(survey.energies) - survey.energies.begin()) * Survey::window;
    const auto [least, most] = std::ranges::minmax_element(lags);
    const std::int64_t frames =
        std::clamp<std::int64_t>(8 * std::llround(most->value_or(0) - least->value_or(0)), 64, 2048);
    std::vector<Plot> plots;
    for (const auto lag : {std::min(least, most), std::max(least, most)}) {
        const auto channel = static_cast<std::size_t>(lag - lags.begin());
        plots.push_back({.title = fmt::format("Channel {}", channel),
                         .x = time_axis,
                         .y = {"sample", ""},
                         .curves = {waveform_of("golden", survey.golden, channel, start, frames),
                                    waveform_of("actual", survey.actual, channel, start, frames)}});
    }
    return plots;
}

std::vector<Cause> shift_in(const Survey& survey, const Explanation& explanation) {
    const Warp& warp = explanation.model.warp;
    std::vector<std::optional<double>> lags;
    lags.reserve(explanation.model.channels.size());
    for (const ChannelMap& channel : explanation.model.channels) {
        const double shift = (warp.shift + channel.lateness) / (warp.is_other_speed() ? 1 - warp.slope : 1);
        // Converters disagree by a frame or two on where their output starts.
        const bool is_slight = warp.is_other_speed() && std::abs(shift) < 2.5;
        lags.emplace_back(is_slight ? 0 : to_step(shift, std::abs(shift) < 0.1 ? 0.001 : 0.01));
    }
    std::vector<Cause> causes = causes_by_channel(lags, 0.03, shift_by, 0);
    if (std::ranges::min(lags) != std::ranges::max(lags)) {
        causes.front() = with_picture(causes.front(), plots_of_lags(survey, lags));
    }
    return causes;
}

} // namespace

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
    // Keep the peak nearest to 0 in each class: best or merely good, inverted or not, early or late.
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
        SamplePairs pairs(survey, warp, start, was.channel(sources[channel]), is.channel(channel));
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

constinit const CauseKind shift_cause{
    .name = "shift",
    .help =
        "The audio is late or early. The shift may be a fraction of a frame, and may affect only one channel",
    .figures = {{"frames", DetailType::number,
                 "How many frames late the audio is. A negative value means early"},
                channel_figure},
    .read_from = shift_in};

} // namespace tapline::harness
