#include "history/tracks.hpp"

#include "analysis/statistics.hpp"
#include "history/steps.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

namespace tapline::harness {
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

Runs in_order(const History& history) {
    Runs dated;
    std::ranges::transform(history.runs, std::back_inserter(dated),
                           [](const RecordedRun& run) { return &run; });
    std::ranges::sort(dated, {}, [](const RecordedRun* run) {
        return std::tuple{std::string_view{run->commit.date}, run->commit.depth, run};
    });
    return dated;
}

RunCounts counts_by(const History& history, std::string RecordedRun::* name) {
    RunCounts counts;
    std::ranges::for_each(history.runs, [&](const RecordedRun& run) { ++counts[run.*name]; });
    return counts;
}

/// A run in a track.
struct PlacedRun {
    const RecordedRun* run = nullptr;
    bool is_on_trunk = true;
    /// On the trunk, its index among the trunk's runs on all machines. On a side branch, how many of those it
    /// descends from.
    std::size_t place = 0;
};

/// One run of one benchmark.
struct Point {
    std::size_t commit = 0;
    const Timing* timing = nullptr;
    const PlacedRun* placed = nullptr;
    /// How the trunk has changed between this run's base and the branch's newest.
    double change_of_base = 1;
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
        return point.change_of_base * (point.timing->calibration > 0 ? usual / point.timing->calibration : 1);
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

/// Scales a branch's runs from before it last merged the trunk by the trunk's change in between. They would
/// otherwise show that change as the branch's own.
void bring_to_newest_base(std::vector<Point>& points) {
    const auto side =
        std::ranges::find(points, false, [](const Point& point) { return point.placed->is_on_trunk; });
    const auto is_on_newest_base = [&](const Point& point) {
        return point.placed->place == points.back().placed->place;
    };
    if (side == points.begin() || std::all_of(side, points.end(), is_on_newest_base)) {
        return;
    }
    const Series trunk = series_of({}, {points.begin(), side});
    for (const LevelStep& step : find_trend(trunk.times).steps) {
        const std::size_t changed_at =
            std::ranges::find(points, trunk.commits[step.at], &Point::commit)->placed->place;
        for (Point& point : std::span{side, points.end()}) {
            point.change_of_base *= point.placed->place <= changed_at ? step.after / step.before : 1;
        }
    }
}

Track track_of(const std::vector<PlacedRun>& runs) {
    Track track{.machine = runs.back().run->machine, .branch = runs.back().run->branch};
    std::unordered_map<std::string_view, std::size_t> places;
    std::map<std::string_view, std::vector<Point>> points;
    std::map<std::string_view, std::size_t> last_failures;
    for (const PlacedRun& placed : runs) {
        const auto [place, is_new] = places.try_emplace(placed.run->commit.id, track.commits.size());
        if (is_new) {
            track.commits.push_back(&placed.run->commit);
        }
        if (!placed.is_on_trunk && !track.fork) {
            track.fork = place->second;
        }
        for (const std::string& name : placed.run->failed) {
            last_failures[name] = place->second;
        }
        for (const auto& [name, timing] : placed.run->benchmarks) {
            points[name].push_back({.commit = place->second, .timing = &timing, .placed = &placed});
        }
    }
    for (auto& [name, own] : points) {
        bring_to_newest_base(own);
        Series& series = track.series.emplace_back(series_of(name, std::move(own)));
        series.last_tried = std::max(series.commits.back(), last_failures[name]);
    }
    return track;
}

/// Returns how many of the trunk's runs a side branch's run descends from. Without a recorded `base`, it
/// counts those that are older than the branch's first commit and have fewer ancestors.
std::size_t fork_of(const RecordedRun& run, const RecordedRun& first_of_branch, const Runs& trunk) {
    const auto base = std::ranges::find(trunk.rbegin(), trunk.rend(), run.base, [](const RecordedRun* one) {
        return std::string_view{one->commit.id};
    });
    if (base != trunk.rend()) {
        return static_cast<std::size_t>(trunk.rend() - base);
    }
    const Commit& first = first_of_branch.commit;
    const auto is_before = [&](const RecordedRun* one) {
        const Commit& commit = one->commit;
        if (first.depth > 1 && commit.depth > 1) {
            return commit.id == first.id || (commit.date <= first.date && commit.depth < first.depth);
        }
        return std::tie(commit.date, commit.depth, one) <
               std::tuple{first.date, first.depth, &first_of_branch};
    };
    return static_cast<std::size_t>(std::ranges::find_if_not(trunk, is_before) - trunk.begin());
}

Runs runs_on(const Runs& dated, const std::string& branch) {
    Runs runs;
    std::ranges::copy_if(dated, std::back_inserter(runs),
                         [&](const RecordedRun* run) { return run->branch == branch; });
    return runs;
}

/// Returns the trunk's runs up to the fork and then the branch's, or none if the branch has not run on the
/// machine. `side` is empty for the trunk's own track.
std::vector<PlacedRun> runs_along(const Runs& trunk, const Runs& side, const std::string& machine) {
    std::vector<PlacedRun> own;
    for (const RecordedRun* run : side) {
        if (run->machine == machine) {
            own.push_back({.run = run, .is_on_trunk = false, .place = fork_of(*run, *side.front(), trunk)});
        }
    }
    if (own.empty() && !side.empty()) {
        return {};
    }
    std::vector<PlacedRun> runs;
    for (std::size_t place = 0; place < (own.empty() ? trunk.size() : own.back().place); ++place) {
        if (trunk[place]->machine == machine) {
            runs.push_back({.run = trunk[place], .place = place});
        }
    }
    runs.insert(runs.end(), own.begin(), own.end());
    return runs;
}

} // namespace

std::vector<Track> tracks_of(const History& history, const TrackChoice& choice) {
    const Runs dated = in_order(history);
    const RunCounts machines = counts_by(history, &RecordedRun::machine);
    const RunCounts branches = counts_by(history, &RecordedRun::branch);
    require_among(machines, choice.machine, "machine");
    require_among(branches, choice.branch, "branch");
    require_among(branches, choice.trunk, "branch");

    const std::string trunk = trunk_of(branches, choice.trunk);
    std::vector<std::string> wanted{choice.branch.empty() ? trunk : choice.branch};
    if (choice.branch.empty() && history.runs.back().branch != trunk) {
        wanted.push_back(history.runs.back().branch);
    }
    std::vector<Track> tracks;
    const Runs on_trunk = runs_on(dated, trunk);
    for (const std::string& branch : wanted) {
        const Runs on_side = branch == trunk ? Runs{} : runs_on(dated, branch);
        for (const auto& [machine, count] : machines) {
            if (const std::vector<PlacedRun> runs = runs_along(on_trunk, on_side, machine);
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

std::string base_among(const std::set<std::string>& ancestors, const History& history,
                       const std::string& branch, const std::string& chosen_trunk) {
    const std::string trunk =
        history.runs.empty() ? branch : trunk_of(counts_by(history, &RecordedRun::branch), chosen_trunk);
    const Runs runs = trunk == branch ? Runs{} : runs_on(in_order(history), trunk);
    const auto base = std::ranges::find_if(runs.rbegin(), runs.rend(), [&](const RecordedRun* run) {
        return ancestors.contains(run->commit.id);
    });
    return base == runs.rend() ? "" : (*base)->commit.id;
}

} // namespace tapline::harness
