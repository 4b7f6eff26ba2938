// The logarithm of a time is its stretch's level plus normal noise, or else an outlier, which may lie
// anywhere. Scores, gains and prices are natural logarithms of likelihoods. The constants were chosen by
// simulation.

#include "history/steps.hpp"

#include "analysis/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace tapline::harness {
namespace {

/// How much it lowers the score to treat a run near the level as an outlier.
constexpr double outlier_price = 6;
/// In standard deviations of the noise, how far away an outlier is half as likely.
constexpr double outlier_reach = 50;
constexpr double gain_to_propose = 6;
constexpr double gain_to_keep = 7.5;
/// A step within the first runs pays an extra price. A few fast runs there can be luck, as a few slow ones at
/// the end can, but no later run will ever settle it.
constexpr std::size_t early_runs = 10;
constexpr double early_price = 4;
constexpr std::size_t shortest_stretch = 3;
constexpr double least_noise = 0.002;
/// The noise is measured again over this many runs on each side of a step, since a machine has restless
/// spells.
constexpr std::size_t neighbourhood = 30;
/// The runs on one side of a step have a noise of their own if they scatter this many times more than usual.
constexpr double restless_scatter = 3;
constexpr std::size_t shortest_spell = 5;
constexpr std::size_t longest_spell = 12;
constexpr double median_of_absolute_normal = 0.6745;

using Logs = std::span<const double>;

/// An outlier is likelier near its level than far from it. So runs that fit no level go to the nearest, and
/// runs that are all far slower make a step even if they disagree among themselves.
double outlier_likelihood(double error, double noise) {
    const double distance = error / (outlier_reach * noise);
    return std::exp(-outlier_price) / (1 + (distance * distance));
}

double likelihood(double error, double noise) {
    return std::exp(-error * error / (2 * noise * noise)) + outlier_likelihood(error, noise);
}

/// The chance that a run is no outlier.
double weight(double error, double noise) {
    return 1 - (outlier_likelihood(error, noise) / likelihood(error, noise));
}

double level_of(Logs logs, double noise) {
    // The search starts from an actual run, the middle one, so that at least one weight is above 0.
    std::vector<double> ranked(logs.begin(), logs.end());
    const auto middle = ranked.begin() + (std::ssize(ranked) / 2);
    std::ranges::nth_element(ranked, middle);
    double level = *middle;
    for (int round = 0; round < 3; ++round) {
        double sum = 0;
        double weights = 0;
        for (const double value : logs) {
            const double share = weight(value - level, noise);
            sum += share * value;
            weights += share;
        }
        level = sum / weights;
    }
    return level;
}

double score_of(Logs logs, double noise) {
    double score = 0;
    for (const double level = level_of(logs, noise); const double value : logs) {
        score += std::log(likelihood(value - level, noise));
    }
    return score;
}

/// Estimates the noise from the differences between neighbouring runs, which steps hardly affect.
double rough_noise(Logs logs) {
    std::vector<double> differences;
    for (std::size_t run = 1; run < logs.size(); ++run) {
        differences.push_back(std::abs(logs[run] - logs[run - 1]));
    }
    return differences.empty()
               ? least_noise
               : std::max(least_noise, median(differences) / median_of_absolute_normal / std::numbers::sqrt2);
}

/// The noise of a few runs if they scatter far more than `usual`, and else 0.
double noise_of_spell(Logs logs, double usual) {
    if (logs.size() < shortest_spell) {
        return 0;
    }
    std::vector<double> distances(logs.begin(), logs.end());
    for (const double middle = median(distances); double& value : distances) {
        value = std::abs(value - middle);
    }
    return median(distances) / median_of_absolute_normal < restless_scatter * usual ? 0 : rough_noise(logs);
}

class StepFinder {
public:
    explicit StepFinder(Logs logs) : logs_(logs), noise_(rough_noise(logs)) {
        for (int round = 0; round < 2; ++round) {
            propose();
            measure_noise();
        }
        while (drop_weak_steps()) {
            measure_noise();
        }
    }

    Trend trend() {
        Trend trend{.level = std::exp(level_of(stretches(0, 1), noise_)), .noise = noise_};
        for (std::size_t edge = 1; edge + 1 < edges_.size(); ++edge) {
            trend.steps.push_back(placed(edge));
        }
        for (std::size_t edge = 1; LevelStep & step : trend.steps) {
            step.before = std::exp(level_of(stretches(edge - 1, 1), noise_));
            step.after = std::exp(level_of(stretches(edge, 1), noise_));
            step.stands = ++edge + 1 < edges_.size() || last_stretch_stands(step);
            trend.level = step.stands ? step.after : step.before;
        }
        return trend;
    }

private:
    Logs stretches(std::size_t first, std::size_t count) const {
        return logs_.subspan(edges_[first], edges_[first + count] - edges_[first]);
    }

    /// Proposes steps as the cheapest path through a grid of levels, where each change of level has a price.
    /// An outlier's price rises in a straight line here, since a logarithm for each run and level would be
    /// slow.
    void propose() {
        const double spacing = noise_ / 4;
        std::vector<double> levels;
        for (const double value : logs_) {
            levels.push_back(std::round(value / spacing) * spacing);
        }
        std::ranges::sort(levels);
        levels.erase(std::ranges::unique(levels).begin(), levels.end());

        std::vector<double> costs(levels.size());
        std::vector<std::size_t> starts(levels.size());
        std::vector<std::size_t> best_starts;
        const double sharpness = 1 / (2 * noise_ * noise_);
        for (double best = 0; const double value : logs_) {
            for (std::size_t level = 0; level < levels.size(); ++level) {
                const bool switches = costs[level] > best + gain_to_propose;
                const double error = value - levels[level];
                starts[level] = switches ? best_starts.size() : starts[level];
                costs[level] = (switches ? best + gain_to_propose : costs[level]) +
                               std::min(error * error * sharpness, outlier_price + std::abs(error));
            }
            const auto cheapest = std::ranges::min_element(costs);
            best = *cheapest;
            best_starts.push_back(starts[static_cast<std::size_t>(cheapest - costs.begin())]);
        }
        for (edges_ = {logs_.size()}; edges_.back() > 0;) {
            edges_.push_back(best_starts[edges_.back() - 1]);
        }
        std::ranges::reverse(edges_);
    }

    void measure_noise() {
        std::vector<double> errors;
        for (std::size_t stretch = 0; stretch + 1 < edges_.size(); ++stretch) {
            for (const double level = level_of(stretches(stretch, 1), noise_);
                 const double value : stretches(stretch, 1)) {
                errors.push_back(value - level);
            }
        }
        double freedom = 1;
        double correlation = 0;
        for (int round = 0; round < 4; ++round) {
            double weights = 0;
            double squares = 0;
            double products = 0;
            for (double last = 0; const double error : errors) {
                const double share = weight(error, noise_);
                weights += share;
                squares += share * error * error;
                products += last * share * error;
                last = share * error;
            }
            freedom = std::max(weights - static_cast<double>(edges_.size() - 1), 1.0);
            noise_ = std::max(least_noise, std::sqrt(squares / freedom));
            correlation = products / (freedom * noise_ * noise_);
        }
        // Runs that resemble their neighbours say less than as many independent ones.
        correlation = correlation > 2.5 / std::sqrt(freedom) ? std::min(correlation, 0.8) : 0;
        caution_ = (1 + (1 / freedom)) * std::sqrt((1 + correlation) / (1 - correlation));
    }

    /// Returns the noise that a step at this run must stand out from.
    double noise_around(std::size_t at) const {
        const auto runs = [&](std::size_t before, std::size_t after) {
            const std::size_t from = at - std::min(at, before);
            return logs_.subspan(from, std::min(at + after, logs_.size()) - from);
        };
        return caution_ * std::max({noise_, 0.6 * rough_noise(runs(neighbourhood, neighbourhood)),
                                    noise_of_spell(runs(longest_spell, 0), noise_),
                                    noise_of_spell(runs(0, longest_spell), noise_)});
    }

    double gain_at(std::size_t edge) const {
        const std::size_t at = edges_[edge];
        // The newest run alone is an outlier, however far out it lies.
        if (stretches(edge - 1, 1).size() < shortest_stretch || at + 1 == logs_.size()) {
            return 0;
        }
        const double noise = noise_around(at);
        const auto gain_of_cutting = [&](std::size_t first, std::size_t count) {
            double gain = -score_of(stretches(first, count), noise);
            for (std::size_t stretch = first; stretch < first + count; ++stretch) {
                gain += score_of(stretches(stretch, 1), noise);
            }
            return gain;
        };
        double gain = gain_of_cutting(edge - 1, 2);
        // A spell that comes and goes must pay for both of its steps.
        if (edge + 2 < edges_.size()) {
            gain = std::min(gain, gain_of_cutting(edge - 1, 3) / 2);
        }
        return gain - (edge == 1 && at < early_runs && 2 * at < logs_.size() ? early_price : 0);
    }

    /// Drops the steps that gain too little, the weakest first, since that may strengthen its neighbours.
    /// Returns whether it dropped any.
    bool drop_weak_steps() {
        const std::size_t proposed = edges_.size();
        gains_.assign(proposed, HUGE_VAL);
        for (std::size_t from = 1, to = proposed; true;) {
            for (std::size_t edge = from; edge < std::min(to, edges_.size() - 1); ++edge) {
                gains_[edge] = gain_at(edge);
            }
            const std::ptrdiff_t weakest = std::ranges::min_element(gains_) - gains_.begin();
            const auto edge = static_cast<std::size_t>(weakest);
            if (gains_[edge] >= gain_to_keep) {
                return edges_.size() < proposed;
            }
            gains_.erase(gains_.begin() + weakest);
            edges_.erase(edges_.begin() + weakest);
            from = std::max<std::size_t>(edge, 3) - 2;
            to = edge + 1;
        }
    }

    /// Moves the edge to the median of where it could be.
    LevelStep placed(std::size_t edge) {
        const double before = level_of(stretches(edge - 1, 1), noise_);
        const double after = level_of(stretches(edge, 1), noise_);
        const Logs both = stretches(edge - 1, 2);
        // This holds, for each run, the chance that it is the last at the old level.
        std::vector<double> chances;
        for (double score = 0; const double value : both.first(both.size() - 1)) {
            score += std::log(likelihood(value - before, noise_) / likelihood(value - after, noise_));
            chances.push_back(score);
        }
        for (const double best = std::ranges::max(chances); double& chance : chances) {
            chance = std::exp(chance - best);
        }
        std::partial_sum(chances.begin(), chances.end(), chances.begin());
        const auto place = [&](double mass) {
            return edges_[edge - 1] + 1 +
                   static_cast<std::size_t>(std::ranges::lower_bound(chances, mass) - chances.begin());
        };
        // If the last step could plausibly be old enough to stand, it is placed so. Otherwise one first run
        // near the old level would delay the alarm by a commit.
        const double whole = chances.back();
        const double old_enough = edge + 2 == edges_.size() && chances.size() >= runs_to_stand
                                      ? chances[chances.size() - runs_to_stand]
                                      : 0;
        const std::size_t at = place((old_enough > 0.1 * whole ? old_enough : whole) / 2);
        const LevelStep step{.at = at,
                             .earliest = std::min(at, place(0.025 * whole)),
                             .latest = place(0.975 * whole),
                             .confidence = std::max(0.0, 1 - (static_cast<double>(logs_.size()) *
                                                              std::erfc(std::sqrt(gains_[edge]))))};
        edges_[edge] = at;
        return step;
    }

    /// A run bears a step out if it is within the noise of the new level, or nearer to that than to the old.
    bool last_stretch_stands(const LevelStep& step) const {
        const double direction = step.after > step.before ? 1 : -1;
        const double leeway = std::max(2.8 * noise_, std::abs(std::log(step.after / step.before)) / 2);
        const auto bears_it_out = [&](double value) {
            return direction * (value - std::log(step.after)) > -leeway;
        };
        return std::ranges::count_if(logs_.subspan(step.at), bears_it_out) >= std::ptrdiff_t{runs_to_stand};
    }

    Logs logs_;
    double noise_;
    /// The factor by which the measured noise is raised, for having few runs and for runs that resemble their
    /// neighbours.
    double caution_ = 1;
    /// The first run of each stretch, followed by the count of runs.
    std::vector<std::size_t> edges_;
    /// How much the step at each edge improves the score.
    std::vector<double> gains_;
};

} // namespace

Trend find_trend(std::span<const double> times) {
    std::vector<double> logs(times.size());
    std::ranges::transform(times, logs.begin(), [](double time) { return std::log(time); });
    return StepFinder(logs).trend();
}

} // namespace tapline::harness
