#pragma once

#include "history/history.hpp"

#include <optional>
#include <set>

namespace tapline::harness {

/// One benchmark along a track, at the commits where it ran.
struct Series {
    std::string benchmark;
    /// The index, among the track's commits, of each at which it ran.
    std::vector<std::size_t> commits;
    /// The median of each commit's runs in nanoseconds, scaled to the machine's usual speed.
    std::vector<double> times;
    /// For each commit, the factor of that scaling, and the run from which its nodes' costs come.
    std::vector<double> scales;
    std::vector<const Timing*> timings;
    /// The last commit at which it ran or failed.
    std::size_t last_tried = 0;
};

/// One branch on one machine. A side branch starts with the trunk's commits up to where it forked.
struct Track {
    std::string machine;
    std::string branch;
    std::vector<const Commit*> commits;
    std::vector<Series> series;
    /// The index of a side branch's first commit. The trunk has none.
    std::optional<std::size_t> fork;
};

/// Which tracks to make.
struct TrackChoice {
    /// An empty machine means all of them. An empty branch means the trunk, and the branch of the run that
    /// was added last.
    std::string machine;
    std::string branch;
    /// If it is empty, the trunk is `main`, else `master`, else the branch with the most runs.
    std::string trunk;
};

/// Returns the chosen tracks, the trunk's first. The history must have runs, and must outlive the result.
/// Throws `std::runtime_error` if the choice matches no run.
std::vector<Track> tracks_of(const History& history, const TrackChoice& choice);

/// Returns the `base` for a new run on the branch, given its commit's ancestors. It is empty for the trunk
/// itself.
std::string base_among(const std::set<std::string>& ancestors, const History& history,
                       const std::string& branch, const std::string& chosen_trunk);

} // namespace tapline::harness
