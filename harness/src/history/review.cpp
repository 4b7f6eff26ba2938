#include "history/review.hpp"

#include "analysis/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace tapline::harness {
namespace {

using State = Change::State;

constexpr std::size_t commits_to_retire = 10;
/// A faster spell of fewer runs than this counts as luck, so returning from it is no regression.
constexpr std::size_t longest_dip = 10;
constexpr std::size_t runs_to_blame_by = 30;

NodeCosts usual_costs(const Series& series, std::size_t from, std::size_t to) {
    std::map<std::string_view, std::vector<double>> samples;
    for (std::size_t run = from; run < to; ++run) {
        for (const auto& [node, cost] : series.timings[run]->nodes) {
            samples[node].push_back(cost * series.scales[run]);
        }
    }
    NodeCosts costs;
    for (auto& [node, own] : samples) {
        own.resize(to - from);
        costs.emplace(node, median(own));
    }
    return costs;
}

/// Names the node that accounts for over half of the step, if one does. `from` and `to` bound the runs on
/// either side of it.
void blame_node(const Series& series, std::size_t from, std::size_t to, Change& change) {
    const std::size_t at = change.step.at;
    NodeCosts before = usual_costs(series, std::max(from, at - std::min(at, runs_to_blame_by)), at);
    NodeCosts after = usual_costs(series, at, std::min(to, at + runs_to_blame_by));
    double largest_share = before.empty() || after.empty() ? HUGE_VAL : 0.5;
    for (const auto& [node, cost] : before) {
        after.try_emplace(node);
    }
    for (const auto& [node, cost] : after) {
        if (const double share = (cost - before[node]) / (change.step.after - change.step.before);
            share > largest_share) {
            largest_share = share;
            change.node = node;
            change.node_before = before[node];
            change.node_after = cost;
        }
    }
}

/// Returns each step's size as a logarithm, less the part that other steps cancel. `fork` is the series'
/// first run on a side branch.
std::vector<double> outstanding_sizes(const std::vector<Change>& changes, std::size_t fork) {
    std::vector<double> sizes;
    for (const Change& change : changes) {
        double size = change.step.stands ? std::log(change.ratio()) : 0;
        if (!sizes.empty() && sizes.back() < 0 && size > 0) {
            const std::size_t dip_start = changes[sizes.size() - 1].step.at;
            // A branch is compared with the trunk's level at its fork, however recently the trunk reached it.
            const bool is_trunks = dip_start < fork && change.step.at >= fork;
            size = change.step.at < dip_start + longest_dip && !is_trunks ? std::max(0.0, size + sizes.back())
                                                                          : size;
        }
        for (std::size_t earlier = sizes.size(); earlier-- > 0 && size < 0;) {
            const double taken = std::clamp(sizes[earlier], 0.0, -size);
            sizes[earlier] -= taken;
            size += taken;
        }
        sizes.push_back(size);
    }
    return sizes;
}

/// Applies an acknowledgement to the step nearest its commit, since later runs may move a step a little.
void apply(const Acknowledgement& acknowledgement, double threshold, Review& review) {
    const auto& commits = review.series->commits;
    const auto found = std::ranges::find(commits, acknowledgement.commit, [&](std::size_t commit) {
        return review.track->commits[commit]->id;
    });
    const auto run = static_cast<std::size_t>(found - commits.begin());
    const auto nearest = std::ranges::min_element(review.changes, {}, [&](const Change& change) {
        return std::max(change.step.at, run) - std::min(change.step.at, run);
    });
    if (found != commits.end() && nearest != review.changes.end() && run + 2 >= nearest->step.earliest &&
        run <= nearest->step.latest + 2 && nearest->ratio() > 1 &&
        nearest->ratio() <= acknowledgement.ratio * (1 + threshold)) {
        nearest->state = State::acknowledged;
        nearest->reason = acknowledgement.reason;
    }
}

/// How many of a series' runs are the trunk's.
std::size_t runs_before_fork(const Review& review) {
    const std::vector<std::size_t>& commits = review.series->commits;
    return static_cast<std::size_t>(std::ranges::lower_bound(commits, review.track->fork.value_or(SIZE_MAX)) -
                                    commits.begin());
}

void settle_states(Review& review, double threshold) {
    std::vector<Change>& changes = review.changes;
    const double least = std::log1p(threshold);
    const std::vector<double> outstanding = outstanding_sizes(changes, runs_before_fork(review));
    std::vector<Change*> standing;
    double sum = 0;
    for (std::size_t index = 0; index < changes.size(); ++index) {
        Change& change = changes[index];
        const double size = std::log(change.ratio());
        if (change.state == State::acknowledged) {
            continue;
        }
        if (!change.step.stands) {
            change.state = size >= least ? State::unconfirmed : State::small;
        } else if (size < 0) {
            change.state = size <= -least ? State::improvement : State::small;
        } else if (outstanding[index] < std::min(least, size / 2)) {
            change.state = State::recovered;
        } else {
            standing.push_back(&change);
            sum += outstanding[index];
        }
    }
    for (Change* change : standing) {
        change->state = sum >= least ? State::regression : State::small;
    }
}

/// The limit grows with the usual gap, because a nightly benchmark misses many commits anyway.
bool is_retired(const Track& track, const Series& series) {
    const std::size_t usual_gap = (series.commits.back() - series.commits.front()) / series.commits.size();
    return series.last_tried + std::max(commits_to_retire, 5 * usual_gap) < track.commits.size();
}

Review review_of(const Track& track, const Series& series) {
    const Trend trend = find_trend(series.times);
    Review review{.track = &track,
                  .series = &series,
                  .level = trend.level,
                  .noise = trend.noise,
                  .is_retired = is_retired(track, series)};
    for (std::size_t index = 0; index < trend.steps.size(); ++index) {
        blame_node(series, index == 0 ? 0 : trend.steps[index - 1].at,
                   index + 1 == trend.steps.size() ? series.times.size() : trend.steps[index + 1].at,
                   review.changes.emplace_back(Change{.step = trend.steps[index]}));
    }
    return review;
}

} // namespace

std::string_view to_string(State state) {
    constexpr std::array names{"regression",  "unconfirmed", "acknowledged",
                               "improvement", "recovered",   "small"};
    return names.at(static_cast<std::size_t>(state));
}

std::vector<Review> review(const std::vector<Track>& tracks,
                           const std::vector<Acknowledgement>& acknowledgements, double threshold) {
    std::vector<Review> reviews;
    for (const Track& track : tracks) {
        for (const Series& series : track.series) {
            Review& one = reviews.emplace_back(review_of(track, series));
            for (const Acknowledgement& acknowledgement : acknowledgements) {
                if (acknowledgement.benchmark == series.benchmark &&
                    acknowledgement.machine == track.machine) {
                    apply(acknowledgement, threshold, one);
                }
            }
            settle_states(one, threshold);
        }
    }
    return reviews;
}

std::optional<Unjudged> why_unjudged(const Review& review) {
    if (review.is_retired) {
        return std::nullopt;
    }
    if (review.series->times.size() < fewest_runs_to_judge) {
        return Unjudged::too_few_commits;
    }
    const std::vector<std::size_t>& commits = review.series->commits;
    if (commits.back() + 1 < review.track->commits.size()) {
        return Unjudged::not_run;
    }
    const bool is_young = review.track->fork && commits.size() - runs_before_fork(review) < runs_to_stand;
    return is_young ? std::optional{Unjudged::young_branch} : std::nullopt;
}

std::vector<Alert> alerts_of(const std::vector<Review>& reviews, State state) {
    std::vector<Alert> alerts;
    std::set<std::array<std::string_view, 3>> seen;
    for (const Review& review : reviews) {
        for (const Change& change : review.changes) {
            if (change.state == state && !review.is_retired &&
                seen.insert(
                        {review.track->machine, review.series->benchmark, review.commit(change.step.at).id})
                    .second) {
                alerts.push_back({.review = &review, .change = &change});
            }
        }
    }
    std::ranges::sort(alerts, {}, [](const Alert& alert) {
        return std::pair{-std::abs(std::log(alert.change->ratio())), alert.review};
    });
    return alerts;
}

} // namespace tapline::harness
