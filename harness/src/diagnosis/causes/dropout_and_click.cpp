#include "analysis/levels.hpp"
#include "diagnosis/cause_kinds.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace tapline::harness {
namespace {

constexpr DetailDescription more_figure{"more", DetailType::integer,
                                        "On the last click or dropout that is listed, how many more follow"};

Cause cause_of(const Blemish& blemish) {
    if (blemish.is_dropout) {
        const std::int64_t frames = blemish.end - blemish.start;
        return dropout_cause.cause(
            fmt::format("a dropout of {} at frame {}", counted(frames, "frame"), blemish.start),
            blemish.start, frames);
    }
    const double db = decibels(blemish.size);
    return click_cause.cause(fmt::format("a click of {:.1f} dB at frame {}", db, blemish.start),
                             blemish.start, to_step(db, 0.1));
}

/// Says how far apart the blemishes are, if most of them are evenly spaced.
std::string spacing_of(std::span<const Blemish> blemishes) {
    std::map<std::int64_t, std::size_t> counts;
    for (std::size_t index = 1; index < blemishes.size(); ++index) {
        ++counts[blemishes[index].start - blemishes[index - 1].start];
    }
    const auto [frames, count] =
        *std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
    return 4 * count > 3 * blemishes.size() ? fmt::format(", one every {} frames", frames) : "";
}

/// Dropouts and clicks are listed together, in order of time, so this one function reads both kinds.
std::vector<Cause> blemishes_in(const Survey& survey, const Explanation& explanation) {
    constexpr std::size_t most_listed = 8;
    std::vector<Blemish> blemishes = explanation.blemishes;
    std::erase_if(blemishes, [](const Blemish& blemish) { return blemish.copied_from != 0; });
    std::vector<Cause> causes;
    for (const Blemish& blemish : std::span{blemishes}.first(std::min(blemishes.size(), most_listed))) {
        causes.push_back(in_channels(cause_of(blemish), blemish.channels, survey.actual.channels()));
    }
    if (const std::size_t more = blemishes.size() - causes.size(); more > 0) {
        causes.back().figures.emplace_back(more_figure.name, more);
        causes.back().words += fmt::format(" (and {} more after it{})", more, spacing_of(blemishes));
    }
    return causes;
}

} // namespace

constinit const CauseKind dropout_cause{
    .name = "dropout",
    .help = "A stretch of the audio is silent. The first eight clicks and dropouts are listed",
    .figures = {{"frame", DetailType::integer, "The frame at which the dropout starts"},
                {"frames", DetailType::integer, "The length of the dropout, in frames"},
                channel_figure,
                more_figure},
    .read_from = blemishes_in};

constinit const CauseKind click_cause{
    .name = "click",
    .help = "Up to 32 frames are wrong. The first eight clicks and dropouts are listed",
    .figures = {{"frame", DetailType::integer, "The frame at which the click starts"},
                {"db", DetailType::number, "The largest error, in decibels"},
                channel_figure,
                more_figure}};

} // namespace tapline::harness
