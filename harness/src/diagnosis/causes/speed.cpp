#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/alignment.hpp"
#include "diagnosis/estimate/bands.hpp"
#include "diagnosis/estimate/excerpt.hpp"

#include <fmt/format.h>

#include <map>
#include <numbers>

namespace tapline::harness {
namespace {

constexpr double fastest = 6.2;
constexpr std::array common_rates{44100, 48000, 96000, 88200, 32000, 22050, 16000, 24000, 8000};

AudioBuffer opening_of(const Clip& clip, const Survey::Side& side) {
    return clip.read(side.first_change, std::min<FrameCount>(clip.frames(), 1 << 17));
}

/// The peaks of a spectrum along a logarithmic axis, on which another speed only moves them.
std::vector<float> peaks_by_pitch(std::span<const float> samples, double step) {
    constexpr std::size_t size = 8192;
    std::vector<double> powers((size / 2) + 1, 1e-30);
    for (std::size_t start = 0; start < samples.size(); start += size / 2) {
        std::vector<double> frame(std::min(size, samples.size() - start));
        for (std::size_t i = 0; i < frame.size(); ++i) {
            const double place = static_cast<double>(i) / static_cast<double>(frame.size());
            frame[i] = samples[start + i] * std::pow(4 * place * (1 - place), 3);
        }
        std::ranges::transform(spectrum_of(std::move(frame), size), powers, powers.begin(),
                               [](const auto& bin, double sum) { return sum + std::norm(bin); });
    }
    const double floor = std::ranges::max(powers) * 1e-6;
    std::vector<double> sums{0};
    const auto count = static_cast<int>(std::log(size / 16.0) / step);
    for (int index = 0; index < count; ++index) {
        const double bin = 8 * std::exp(index * step);
        const auto below = static_cast<std::size_t>(bin);
        sums.push_back(sums.back() + std::lerp(std::log(powers[below] + floor),
                                               std::log(powers[below + 1] + floor), bin - std::floor(bin)));
    }
    constexpr std::size_t reach = 100;
    std::vector<float> peaks(sums.size());
    for (std::size_t i = reach; i + reach < sums.size(); ++i) {
        peaks[i] =
            static_cast<float>(sums[i + 1] - sums[i] - ((sums[i + reach] - sums[i - reach]) / (2 * reach)));
    }
    return peaks;
}

/// The speeds at which the peaks of the two spectra line up best.
std::vector<double> speeds_by_pitch(const Survey& survey) {
    constexpr double step = 0.001;
    const std::vector<float> was =
        peaks_by_pitch(loudest_channel(opening_of(survey.golden, survey.of_golden).view()), step);
    const std::vector<float> is =
        peaks_by_pitch(loudest_channel(opening_of(survey.actual, survey.of_actual).view()), step);
    const std::vector<double> sums = correlate(was, is);
    std::multimap<double, double, std::greater<>> peaks;
    for (std::size_t place = 1; place + 1 < sums.size(); ++place) {
        if (sums[place] > sums[place - 1] && sums[place] >= sums[place + 1]) {
            peaks.emplace(sums[place], std::exp(step * (static_cast<double>(place + 1) -
                                                        static_cast<double>(was.size()))));
        }
    }
    std::vector<double> speeds;
    for (auto peak = peaks.begin(); peak != peaks.end() && speeds.size() < 3; ++peak) {
        speeds.push_back(peak->second);
    }
    return speeds;
}

/// Names the two usual sample rates that have this ratio, if the audio has one of them.
std::string rates_behind(double ratio, std::int64_t own) {
    for (const bool needs_own : {true, false}) {
        for (const int made : common_rates) {
            for (const int played : common_rates) {
                if ((!needs_own || played == own) && std::abs((ratio * made / played) - 1) < 1e-4) {
                    return fmt::format(", as when audio of {} Hz is played at {} Hz", made, played);
                }
            }
        }
    }
    return "";
}

std::vector<Cause> speed_in(const Survey& survey, const Explanation& explanation) {
    if (!explanation.model.warp.is_other_speed()) {
        return {};
    }
    const double ratio = 1 - explanation.model.warp.slope;
    const auto spectrum = [](const char* name, const Clip& clip, const Survey::Side& side) {
        return Bands(loudest_channel(opening_of(clip, side).view()), clip.rate().as_double()).curve(name);
    };
    const double seconds = static_cast<double>(survey.frames()) / survey.actual.rate().as_double();
    return {with_picture(
        speed_cause.cause(fmt::format("playing {:.5g} times as fast, {:.2f} semitones {}{}", ratio,
                                      std::abs(12 * std::log2(ratio)), ratio > 1 ? "higher" : "lower",
                                      rates_behind(ratio, survey.actual.rate().hz())),
                          to_step(ratio, 1e-5)),
        {{.title = "The two spectra",
          .x = frequency_axis,
          .y = level_axis,
          .curves = {spectrum("golden", survey.golden, survey.of_golden),
                     spectrum("actual", survey.actual, survey.of_actual)}},
         {.title = "Where each moment lies in the golden",
          .x = time_axis,
          .y = {"time in the golden", "s"},
          .curves = {{"golden", {{0, 0}, {seconds, seconds}}},
                     {"actual", {{0, 0}, {seconds, seconds * ratio}}}}}})};
}

} // namespace

std::vector<double> likely_speeds(const Survey& survey) {
    const auto span_of = [](const Survey::Side& side) {
        return static_cast<double>(side.last_change - side.first_change + 1);
    };
    std::vector<double> guesses{static_cast<double>(survey.golden.frames().count()) /
                                    static_cast<double>(survey.frames()),
                                span_of(survey.of_golden) / span_of(survey.of_actual)};
    for (const double ratio : {48000.0 / 44100, 96000.0 / 44100, 44100.0 / 32000, 1.5, 2.0, 3.0}) {
        guesses.insert(guesses.end(), {ratio, 1 / ratio});
    }
    std::ranges::move(speeds_by_pitch(survey), std::back_inserter(guesses));
    std::vector<double> speeds;
    for (const double guess : guesses) {
        const auto is_near = [&](double other) { return std::abs((guess / other) - 1) < 0.001; };
        if (guess < fastest && guess > 1 / fastest && !is_near(1) && std::ranges::none_of(speeds, is_near)) {
            speeds.push_back(guess);
        }
    }
    return speeds;
}

constinit const CauseKind speed_cause{
    .name = "speed",
    .help =
        "The audio plays faster or slower by more than a `drift` covers, as it does at a wrong sample rate",
    .figures = {{"ratio", DetailType::number, "The speed of the audio, as a multiple of the golden's speed"}},
    .read_from = speed_in};

} // namespace tapline::harness
