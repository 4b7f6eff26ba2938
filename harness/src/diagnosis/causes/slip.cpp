#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/fitting.hpp"
#include "diagnosis/guesses.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// For each frame, the number of channels that the model gets wrong.
std::vector<double> misfit(const Survey& survey, const Model& model, std::int64_t start,
                           std::int64_t frames) {
    const AudioBuffer was = warped(survey.golden, model.warp, start, frames);
    const AudioBuffer is = survey.actual.read(start, frames);
    std::vector<double> errors(is.frames().size());
    for (std::size_t channel = 0; const ChannelMap& map : model.channels) {
        const std::span<const float> golden = was.channel(map.source);
        const std::span<const float> actual = is.channel(channel++);
        for (std::size_t i = 0; i < errors.size(); ++i) {
            const double expected = (map.gain * golden[i]) + map.offset;
            const bool is_clipped = (actual[i] == survey.ceiling && expected > actual[i]) ||
                                    (actual[i] == survey.floor && expected < actual[i]);
            // Errors are counted whatever their size, so that a click cannot outweigh a quiet stretch.
            errors[i] += !is_clipped && std::abs(actual[i] - expected) > survey.tolerance ? 1 : 0;
        }
    }
    return errors;
}

std::vector<Cause> slip_in(const Survey& /*survey*/, const Explanation& explanation) {
    const Warp& warp = explanation.model.warp;
    if (warp.slip == 0) {
        return {};
    }
    return {slip_cause.cause(fmt::format("{} {} at frame {}", counted(std::abs(warp.slip), "frame"),
                                         warp.slip > 0 ? "inserted" : "removed", warp.slip_frame),
                             warp.slip_frame, warp.slip)};
}

} // namespace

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
        // If both lags fit one probe, they differ by whole periods of a tone, and no slip can be seen.
        if (is_early && is_late &&
            std::ranges::any_of(fit_window(survey, early->warp, sources, probe, survey.probe_frames()),
                                &LineFit::is_good)) {
            return std::nullopt;
        }
    }
    if (strays > 5) {
        return std::nullopt;
    }
    // Find the frame with the fewest errors, counting those before it at the first lag and the rest at the
    // second.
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
    // A slip with no sound before it is really a shift, and one with none after it a change of length.
    const std::int64_t place = early->warp.slip_frame - before;
    return place > survey.of_golden.first_change + 16 &&
                   place + std::max<std::int64_t>(before - after, 0) + 16 < survey.of_golden.last_change
               ? early
               : std::nullopt;
}

constinit const CauseKind slip_cause{
    .name = "slip",
    .help = "Frames were inserted or removed at one place",
    .figures = {{"frame", DetailType::integer, "The frame at which frames were inserted or removed"},
                {"frames", DetailType::integer,
                 "How many frames were inserted. A negative value means removed"}},
    .read_from = slip_in};

} // namespace tapline::harness
