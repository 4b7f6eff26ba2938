#pragma once

#include "history/steps.hpp"
#include "history/tracks.hpp"

#include <optional>

namespace tapline::harness {

/// A step in a benchmark's time, with the verdict on it.
struct Change {
    enum class State : std::uint8_t {
        /// A lasting slowdown. Only this state makes `check` fail.
        regression,
        /// A slowdown that has not yet lasted for `runs_to_stand` commits.
        unconfirmed,
        acknowledged,
        improvement,
        /// A slowdown that a later step took back, or that only ended a short fast spell.
        recovered,
        /// A step below the threshold.
        small
    };

    LevelStep step;
    State state = State::small;
    /// The node that accounts for over half of the step, if one does, with its cost before and after.
    std::string node;
    double node_before = 0;
    double node_after = 0;
    /// The reason that was given when it was acknowledged.
    std::string reason;

    double ratio() const { return step.after / step.before; }
};

std::string_view to_string(Change::State state);

/// The verdicts on one series. It points into the tracks, which must outlive it.
struct Review {
    const Track* track = nullptr;
    const Series* series = nullptr;
    double level = 0;
    double noise = 0;
    /// Whether the benchmark has been absent for so long that it no longer fails the check, since no run
    /// could clear it.
    bool is_retired = false;
    std::vector<Change> changes;

    const Commit& commit(std::size_t run) const { return *track->commits[series->commits[run]]; }
};

/// A step needs three runs at the old level, and enough at the new one to last.
inline constexpr std::size_t fewest_runs_to_judge = 3 + runs_to_stand;

/// Judges every series. Lasting slowdowns become regressions once they add up to `threshold`, which is a
/// share of the time.
std::vector<Review> review(const std::vector<Track>& tracks,
                           const std::vector<Acknowledgement>& acknowledgements, double threshold);

/// Why a review says nothing of the last commit of its track.
enum class Unjudged : std::uint8_t { too_few_commits, not_run, young_branch };

/// Returns none if the review does cover that commit, or if its benchmark has retired.
std::optional<Unjudged> why_unjudged(const Review& review);

struct Alert {
    const Review* review = nullptr;
    const Change* change = nullptr;
};

/// Returns the changes in one state, the largest first. Retired series are left out, and a change that a side
/// branch shares with the trunk comes once.
std::vector<Alert> alerts_of(const std::vector<Review>& reviews, Change::State state);

} // namespace tapline::harness
