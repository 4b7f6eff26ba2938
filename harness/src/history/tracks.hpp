#pragma once

#include "history/history.hpp"

#include <optional>
#include <set>

namespace tapline::harness {

/// One benchmark along a track, at the commits where it ran.
struct Series {
    std::string benchmark;
    /// Places among the track's commits.
    std::vector<std::size_t> commits;
    /// In nanoseconds, as on the machine at its usual speed: the median of a commit's runs.
    std::vector<double> times;
    /// What each time was multiplied by for that, and the run that its nodes' costs come from.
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
    /// The place of a side branch's first commit.
    std::optional<std::size_t> fork;
};

struct TrackChoice {
    /// Unless set: every machine; and the trunk with the branch of the last run that was added.
    std::string machine;
    std::string branch;
    /// Unless set: `main`, else `master`, else the branch with the most runs.
    std::string trunk;
};

/// They point into the history, which has runs. The trunk's come first.
/// Throws `std::runtime_error` for a name that it does not have.
std::vector<Track> tracks_of(const History& history, const TrackChoice& choice);

/// The `base` for a new run on the branch, which descends from these commits. It is empty for the trunk
/// itself.
std::string base_among(const std::set<std::string>& ancestors, const History& history,
                       const std::string& branch, const std::string& chosen_trunk);

} // namespace tapline::harness
