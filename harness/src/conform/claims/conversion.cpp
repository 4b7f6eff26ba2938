#include "analysis/levels.hpp"
#include "conform/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ranges>

namespace tapline::harness {
namespace {

std::vector<Trial> conversion_trials(const SubjectOutline& subject) {
    if (!subject.description.converts_rate || subject.has_own_length) {
        return {};
    }
    // The stream ends where the level does, so a converter has to be flushed, or to be given silence.
    const Trial usual{.frames = 110'000,
                      .sources = {"type: constant, value: 0.5, start: 4000, stop: 100003"}};
    std::vector trials{usual};
    for (const std::int64_t rate : {96'000, 16'000}) {
        Trial& trial = trials.emplace_back(usual);
        trial.rate = rate;
        trial.circumstances = fmt::format("from {} Hz", rate);
        // As in `sample_rates`, it need not take a low rate.
        trial.is_optional = rate < 44'100;
    }
    return trials;
}

/// The length of a steady level in one channel, from half its height on the way up to the same on the way
/// down. Any linear filter delays both edges alike. It is none if there is no such level.
std::optional<double> length_of_level(std::span<const float> samples) {
    const auto is_loud = [limit = peak_of(samples) / 2](float sample) { return std::abs(sample) > limit; };
    const auto first = std::ranges::find_if(samples, is_loud);
    const auto last = std::ranges::find_if(std::views::reverse(samples), is_loud).base();
    if (first == samples.begin() || first == samples.end() || last == samples.end() || last - first < 1000) {
        return std::nullopt;
    }
    const double level = first[(last - first) / 2];
    const auto is_high = [&](float sample) { return sample / level > 0.5; };
    const auto rise = std::ranges::find_if(samples, is_high);
    const auto fall = std::ranges::find_if(std::views::reverse(samples), is_high).base();
    if (rise == samples.begin() || fall == samples.end() || !std::all_of(first, last, is_high)) {
        return std::nullopt;
    }
    const auto crossing = [&](auto after) {
        return static_cast<double>(after - samples.begin()) - ((*after - (level / 2)) / (*after - after[-1]));
    };
    return crossing(fall) - crossing(rise);
}

Verdict judge_conversion(const CheckContext& context) {
    if (!context.outline().description.converts_rate || context.outline().has_own_length) {
        return {Grade::skipped, "it is no rate converter"};
    }
    const Take take = context.take();
    const auto start_of = [](const Recording& all) {
        return all.read(0, std::min<FrameCount>(all.frames(), 1 << 21));
    };
    const std::optional<double> given =
        take.input.channels() == 0 ? std::nullopt : length_of_level(start_of(take.input).channel(0));
    if (!given) {
        return Verdict::hindered(
            Hindrance::unmeasurable,
            "its input must be a constant that starts after frame 0 and stops before the `duration` is over");
    }
    const double ratio = take.rate.as_double() / take.input.rate().as_double();
    const AudioBuffer output = start_of(take.output);
    Verdict verdict = Verdict::hindered(Hindrance::unmeasurable, "it does not pass a steady level on");
    for (std::size_t channel = 0; channel < output.channels() && verdict.grade != Grade::failed; ++channel) {
        if (const std::optional<double> made = length_of_level(output.channel(channel))) {
            const double missing = (*given * ratio) - *made;
            verdict = {.message = fmt::format("{:.0f} frames come out as {:.1f}, which should be {:.1f}",
                                              *given, *made, *given * ratio),
                       .figures = {{"expected", *given * ratio}, {"measured", *made}}};
            // An edge that is not filtered can only lie on a whole frame of either rate.
            if (std::abs(missing) > std::max(ratio, 1.0) + 0.5) {
                verdict.grade = Grade::failed;
                verdict.message += missing > 0 ? "; it loses frames on the way, or is not flushed to the end"
                                               : "; it adds frames on the way";
            }
        }
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck conversion_check{
    .id = "conversion",
    .help =
        "A stretch of constant level comes out of a sample rate converter longer or shorter than the two "
        "rates require. This happens when the converter's ratio is wrong or its last frames are not flushed",
    .trials = conversion_trials,
    .without_trials = "it is no rate converter",
    .judge = judge_conversion};

} // namespace tapline::harness
