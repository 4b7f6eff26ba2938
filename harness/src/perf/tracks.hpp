#pragma once

#include "perf/history.hpp"

namespace tapline {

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
};

/// One branch on one machine. A side branch starts with the trunk's commits from before its own.
struct Track {
    std::string machine;
    std::string branch;
    std::vector<const Commit*> commits;
    std::vector<Series> series;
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

} // namespace tapline
