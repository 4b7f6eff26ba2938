#include "analysis/levels.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/blemishes.hpp"
#include "diagnosis/picture.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::harness {
namespace {

constexpr std::size_t shortest_repeat = 16;

/// A run of samples, from `first` up to `end`, that equal those `lag` frames before them.
struct Copy {
    std::size_t first = 0;
    std::size_t end = 0;
    std::size_t lag = 0;
    /// How far the samples may be from equal.
    double tolerance = 0;

    std::size_t size() const { return end - first; }
    /// A longer run is better. Of two alike, as in a tone, the better one copies the stretch just before it.
    auto rank() const { return std::pair{size(), std::min(size(), lag) - std::max(size(), lag) - 1}; }
};

Copy copy_around(std::span<const float> samples, std::size_t at, std::size_t lag, double tolerance) {
    const auto matches = [&](std::size_t i) { return std::abs(samples[i] - samples[i - lag]) <= tolerance; };
    Copy copy{.first = at, .end = at, .lag = lag, .tolerance = tolerance};
    for (; copy.end < samples.size() && matches(copy.end); ++copy.end) {
    }
    for (; copy.end > at && copy.first > lag && matches(copy.first - 1); --copy.first) {
    }
    return copy;
}

/// The longest copy that holds a wrong sample, at a lag at which the golden does not repeat itself.
Copy best_copy(std::span<const float> golden, std::span<const float> actual, std::size_t at, double error) {
    constexpr std::size_t farthest = 16384;
    Copy best;
    // Audio that is constant or periodic matches at length at every other lag, so the search has a limit.
    std::size_t compared = 0;
    for (std::size_t lag = shortest_repeat; lag <= std::min(farthest, at) && compared < 100 * farthest;
         ++lag) {
        if (std::abs(golden[at] - golden[at - lag]) > error / 20) {
            const Copy copy = copy_around(actual, at, lag, error / 25);
            compared += copy.size();
            best = copy.rank() > best.rank() ? copy : best;
        }
    }
    // The noise in the run tells how exactly its ends can be found.
    std::vector<double> misses(best.size());
    for (std::size_t i = 0; i < misses.size(); ++i) {
        misses[i] = std::abs(actual[best.first + i] - actual[best.first + i - best.lag]);
    }
    return misses.empty()
               ? best
               : copy_around(actual, at, best.lag, std::min(error / 25, 5 * quantile_of(misses, 0.9)));
}

/// The mean square of the samples from `from` up to `to`, as far as there are any.
double power_between(std::span<const float> samples, std::int64_t from, std::int64_t to) {
    from = std::clamp<std::int64_t>(from, 0, std::ssize(samples));
    to = std::clamp<std::int64_t>(to, from, std::ssize(samples));
    const std::span<const float> part{samples.begin() + from, samples.begin() + to};
    return part.empty() ? 0 : dot(part, part) / static_cast<double>(part.size());
}

double range_of(std::span<const float> samples) {
    const auto [least, most] = std::ranges::minmax(samples);
    return most - least;
}

/// The windows whose error is far above the usual, worst first.
std::vector<std::size_t> worst_windows(std::span<const float> actual, std::span<const float> error,
                                       std::size_t window) {
    std::vector<double> energies(error.size() / window);
    for (std::size_t index = 0; index < energies.size(); ++index) {
        energies[index] = dot(error.subspan(index * window, window), error.subspan(index * window, window));
    }
    const double usual = quantile_of(energies, 0.5);
    std::vector<std::size_t> worst;
    for (std::size_t index = 0; index < energies.size(); ++index) {
        if (const std::span<const float> heard = actual.subspan(index * window, window);
            energies[index] > 10 * usual && energies[index] > dot(heard, heard) / 100) {
            worst.push_back(index);
        }
    }
    std::ranges::stable_sort(worst, std::greater{}, [&](std::size_t index) { return energies[index]; });
    return worst;
}

Cause cause_of_repeat(const Survey& survey, const Blemish& repeat) {
    const std::int64_t frames = repeat.end - repeat.start;
    const std::string words =
        frames == repeat.copied_from
            ? fmt::format("a stale buffer: the {} at frame {} are a copy of those before",
                          counted(frames, "frame"), repeat.start)
            : fmt::format("a stale buffer: the {} at frame {} are a copy of those {} earlier",
                          counted(frames, "frame"), repeat.start, repeat.copied_from);
    const std::size_t channel = *repeat.channels.begin();
    const std::int64_t shown = std::min<std::int64_t>(frames, 1024);
    return with_picture(
        in_channels(repeat_cause.cause(words, repeat.start, frames), repeat.channels,
                    survey.actual.channels()),
        {{.title = fmt::format("The repeat in channel {}", channel),
          .x = time_axis,
          .y = {"sample", ""},
          .curves = {waveform_of("golden", survey.golden, channel, repeat.start - (shown / 2), 2 * shown),
                     waveform_of("actual", survey.actual, channel, repeat.start - (shown / 2), 2 * shown),
                     waveform_of(fmt::format("actual, {} earlier", counted(repeat.copied_from, "frame")),
                                 survey.actual, channel, repeat.start - repeat.copied_from, shown,
                                 repeat.copied_from)}}});
}

std::vector<Cause> repeats_in(const Survey& survey, const Explanation& explanation) {
    constexpr std::size_t most_listed = 8;
    std::vector<Cause> causes;
    std::size_t more = 0;
    for (const Blemish& blemish : explanation.blemishes) {
        if (blemish.copied_from != 0 && causes.size() < most_listed) {
            causes.push_back(cause_of_repeat(survey, blemish));
        } else if (blemish.copied_from != 0) {
            ++more;
        }
    }
    if (more > 0) {
        causes.back().figures.emplace_back("more", more);
        causes.back().words += fmt::format(" (and {} more after it)", more);
    }
    return causes;
}

} // namespace

std::vector<Blemish> find_repeats(const Excerpt& excerpt, std::size_t channel, std::span<const float> error) {
    constexpr std::size_t window = 16;
    const auto margin = static_cast<std::int64_t>(excerpt.margin);
    std::vector<Blemish> repeats;
    int misses = 0;
    for (const std::size_t index : worst_windows(excerpt.is(channel), error, window)) {
        const std::span<const float> part = error.subspan(index * window, window);
        const std::int64_t at =
            std::ranges::max_element(part, {}, [](float sample) { return std::abs(sample); }) - error.begin();
        if (std::ranges::any_of(repeats, [&](const Blemish& known) {
                return excerpt.start + at >= known.start && excerpt.start + at < known.end;
            })) {
            continue;
        }
        const Copy copy = best_copy(excerpt.golden.channel(channel), excerpt.actual.channel(channel),
                                    static_cast<std::size_t>(at + margin), peak_of(part));
        const std::int64_t first = static_cast<std::int64_t>(copy.first) - margin;
        const std::int64_t end = static_cast<std::int64_t>(copy.end) - margin;
        // The error must begin and end with the copy, and a copy of silence or of a flat top is none.
        const double inside = power_between(error, first, end);
        if (copy.size() >= std::max(std::min(2 * shortest_repeat, copy.lag), copy.lag / 4) &&
            copy.size() > 0 && copy.tolerance < peak_of(part) / (copy.size() < 128 ? 100 : 26) &&
            power_between(error, first - 32, first) + power_between(error, end, end + 32) < inside / 4 &&
            range_of(excerpt.actual.channel(channel).subspan(copy.first, copy.size())) >
                std::sqrt(inside) / 8) {
            repeats.push_back({.start = excerpt.start + first,
                               .end = excerpt.start + end,
                               .channels = {channel},
                               .copied_from = static_cast<std::int64_t>(copy.lag)});
        } else if (++misses == 16) {
            break;
        }
    }
    return repeats;
}

constinit const CauseKind repeat_cause{
    .name = "repeat",
    .help = "A stretch of the audio is a copy of the stretch before it, as when a stale buffer is played "
            "again. The first eight repeats are listed",
    .figures = {{"frame", DetailType::integer, "The frame at which the copy starts"},
                {"frames", DetailType::integer, "The length of the copy, in frames"},
                channel_figure,
                {"more", DetailType::integer, "On the last repeat that is listed, how many more follow"}},
    .read_from = repeats_in};

} // namespace tapline::harness
