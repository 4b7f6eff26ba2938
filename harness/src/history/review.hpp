#pragma once

#include "history/steps.hpp"
#include "history/tracks.hpp"

#include <optional>

namespace tapline::harness {

/// A step, and what to make of it.
struct Change {
    enum class State : std::uint8_t {
        /// The only one that alarms.
        regression,
        unconfirmed,
        acknowledged,
        improvement,
        /// A later step took it back, or it only ended a short dip.
        recovered,
        small
    };

    LevelStep step;
    State state = State::small;
    /// The node that accounts for most of it, if one does, with its cost on either side.
    std::string node;
    double node_before = 0;
    double node_after = 0;
    /// Of its acknowledgement.
    std::string reason;

    double ratio() const { return step.after / step.before; }
};

std::string_view to_string(Change::State state);

/// One series, judged. It points into the tracks.
struct Review {
    const Track* track = nullptr;
    const Series* series = nullptr;
    double level = 0;
    double noise = 0;
    /// It has not run for so long that nothing could end an alarm.
    bool is_retired = false;
    std::vector<Change> changes;

    const Commit& commit(std::size_t run) const { return *track->commits[series->commits[run]]; }
};

/// Three runs at the old level, and those that make a new one stand.
inline constexpr std::size_t fewest_runs_to_judge = 3 + runs_to_stand;

/// Standing slowdowns alarm once they add up to `threshold`, a share of the time.
std::vector<Review> review(const std::vector<Track>& tracks,
                           const std::vector<Acknowledgement>& acknowledgements, double threshold);

/// Why a review says nothing of the last commit of its track.
enum class Unjudged : std::uint8_t { too_few_commits, not_run, young_branch };

/// None if it does say something, or if it has retired.
std::optional<Unjudged> why_unjudged(const Review& review);

struct Alert {
    const Review* review = nullptr;
    const Change* change = nullptr;
};

/// The changes in one state, the largest first. Retired series have none, and what a side branch shares with
/// the trunk comes once.
std::vector<Alert> alerts_of(const std::vector<Review>& reviews, Change::State state);

} // namespace tapline::harness
