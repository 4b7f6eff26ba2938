#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/bands.hpp"
#include "diagnosis/estimate/rest.hpp"
#include "diagnosis/guesses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <ranges>

namespace tapline::harness {
namespace {

/// The band that holds four fifths of the error's energy, measured in the 32 windows with the most error.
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

Cause unexplained_difference(const Survey& survey) {
    const double db = largest_error_in_decibels(survey);
    const auto [low, high] = band_of_error(survey);
    const std::int64_t first = survey.first_difference.value_or(0);
    return other_cause.cause(
        fmt::format(
            "an error of no simple kind, of up to {} dB, from frame {} to {} and mostly between {} and {} Hz",
            db, first, survey.last_difference, low, high),
        first, survey.last_difference + 1 - first, db, low, high);
}

Cause unexplained_rest(const Survey& survey, const Rest& rest) {
    std::vector<double> errors(rest.moments.front().size());
    for (const std::vector<Rest::Moment>& channel : rest.moments) {
        std::ranges::transform(channel, errors, errors.begin(),
                               [](const Rest::Moment& moment, double sum) { return sum + moment.error; });
    }
    const auto is_notable = [most = std::ranges::max(errors)](double error) { return error >= most / 1000; };
    const auto hop = static_cast<std::int64_t>(rest.hop);
    const std::int64_t end =
        std::min(survey.frames(),
                 hop * (errors.rend() - std::ranges::find_if(std::views::reverse(errors), is_notable)));
    // A model that is not exact also leaves an error where the two signals are still the same.
    const std::int64_t first = std::max(hop * (std::ranges::find_if(errors, is_notable) - errors.begin()),
                                        std::min(survey.first_difference.value_or(0), end - 1));
    const AudioBuffer& error = rest.specimen.value().error;
    const Bands bands(error.channel(strongest_channel(error)), survey.actual.rate().as_double());
    const double low = std::round(bands.hertz_below(0.1));
    const double high = std::round(bands.hertz_below(0.9));
    const double db = to_step(decibels(rest.largest_error), 0.1);
    return with_picture(
        other_cause.cause(fmt::format("a further error of no simple kind, {:.0f} dB below the audio and with "
                                      "a peak of {} dB, from frame {} to {} and mostly between {} and {} Hz",
                                      std::max(0.0, in_db(rest.actual / rest.energy)), db, first, end - 1,
                                      low, high),
                          first, end - first, db, low, high),
        {rest.plot_over_time("What the other causes leave")});
}

constinit const CauseKind other_cause{
    .name = "other",
    .help = "No simple cause explains the difference, or the part of the difference that remains after the "
            "other causes",
    .figures = {{"frame", DetailType::integer, "The first frame that differs"},
                {"frames", DetailType::integer, "The length of the stretch that differs, in frames"},
                {"db", DetailType::number, "The largest error, in decibels"},
                {"low_hz", DetailType::number,
                 "The lower edge of the frequency band that contains four fifths of the error, in hertz"},
                {"high_hz", DetailType::number, "The upper edge of that band, in hertz"}}};

} // namespace tapline::harness
