#include "perf/tracks.hpp"

#include "analysis/statistics.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace tapline {
namespace {

using Runs = std::vector<const RecordedRun*>;
using RunCounts = std::map<std::string, std::size_t>;

void require_among(const RunCounts& known, const std::string& name, std::string_view kind) {
    if (!name.empty() && !known.contains(name)) {
        std::vector<std::string> names;
        std::ranges::transform(known, std::back_inserter(names),
                               [](const auto& entry) { return entry.first; });
        throw std::runtime_error(
            fmt::format("the history has no {} '{}'; {}", kind, name, suggest(name, names)));
    }
}

std::string trunk_of(const RunCounts& branches, const std::string& chosen) {
    for (const std::string& name : {chosen, std::string{"main"}, std::string{"master"}}) {
        if (!name.empty() && branches.contains(name)) {
            return name;
        }
    }
    return std::ranges::max_element(branches, {}, [](const auto& entry) { return entry.second; })->first;
}

/// One run of one benchmark.
struct Point {
    std::size_t commit = 0;
    const Timing* timing = nullptr;
};

Series series_of(std::string_view benchmark, std::vector<Point> points) {
    std::vector<double> calibrations;
    for (const Point& point : points) {
        if (point.timing->calibration > 0) {
            calibrations.push_back(point.timing->calibration);
        }
    }
    const double usual = calibrations.empty() ? 0 : median(calibrations);
    const auto scale_of = [&](const Point& point) {
        return point.timing->calibration > 0 ? usual / point.timing->calibration : 1;
    };
    const auto time_of = [&](const Point& point) { return point.timing->time * scale_of(point); };
    std::ranges::sort(points, {},
                      [&](const Point& point) { return std::pair{point.commit, time_of(point)}; });

    Series series{.benchmark = std::string{benchmark}};
    for (auto first = points.begin(); first != points.end();) {
        const auto end = std::ranges::upper_bound(first, points.end(), first->commit, {}, &Point::commit);
        const Point& middle = first[(end - first - 1) / 2];
        series.commits.push_back(middle.commit);
        series.times.push_back((time_of(middle) + time_of(first[(end - first) / 2])) / 2);
        series.scales.push_back(scale_of(middle));
        series.timings.push_back(middle.timing);
        first = end;
    }
    return series;
}

Track track_of(const Runs& runs) {
    Track track{.machine = runs.back()->machine, .branch = runs.back()->branch};
    std::unordered_map<std::string_view, std::size_t> places;
    std::map<std::string_view, std::vector<Point>> points;
    for (const RecordedRun* run : runs) {
        const auto [place, is_new] = places.try_emplace(run->commit.id, track.commits.size());
        if (is_new) {
            track.commits.push_back(&run->commit);
        }
        for (const auto& [name, timing] : run->benchmarks) {
            points[name].push_back({.commit = place->second, .timing = &timing});
        }
    }
    for (auto& [name, own] : points) {
        track.series.push_back(series_of(name, std::move(own)));
    }
    return track;
}

/// None if the branch has not run on the machine.
Runs runs_along(const Runs& dated, const std::string& machine, const std::string& branch,
                const std::string& trunk) {
    Runs runs;
    bool has_forked = false;
    for (const RecordedRun* run : dated) {
        if (run->machine == machine && (run->branch == branch || (run->branch == trunk && !has_forked))) {
            runs.push_back(run);
            has_forked |= run->branch == branch;
        }
    }
    return has_forked ? runs : Runs{};
}

} // namespace

std::vector<Track> tracks_of(const History& history, const TrackChoice& choice) {
    Runs dated;
    RunCounts machines;
    RunCounts branches;
    for (const RecordedRun& run : history.runs) {
        dated.push_back(&run);
        ++machines[run.machine];
        ++branches[run.branch];
    }
    require_among(machines, choice.machine, "machine");
    require_among(branches, choice.branch, "branch");
    require_among(branches, choice.trunk, "branch");
    std::ranges::sort(dated, {}, [](const RecordedRun* run) {
        return std::tuple{std::string_view{run->commit.date}, run->commit.depth, run};
    });

    const std::string trunk = trunk_of(branches, choice.trunk);
    std::vector<std::string> wanted{choice.branch.empty() ? trunk : choice.branch};
    if (choice.branch.empty() && history.runs.back().branch != trunk) {
        wanted.push_back(history.runs.back().branch);
    }
    std::vector<Track> tracks;
    for (const std::string& branch : wanted) {
        for (const auto& [machine, count] : machines) {
            if (const Runs runs = runs_along(dated, machine, branch, trunk);
                !runs.empty() && (choice.machine.empty() || machine == choice.machine)) {
                tracks.push_back(track_of(runs));
            }
        }
    }
    if (tracks.empty()) {
        throw std::runtime_error(fmt::format("the branch '{}' has no run on '{}'; name another with --branch",
                                             wanted.front(), choice.machine));
    }
    return tracks;
}

} // namespace tapline
