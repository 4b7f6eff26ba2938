#include "report/json_values.hpp"
#include "report/performance.hpp"
#include "text/format_version.hpp"
#include "text/markdown.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <set>

namespace tapline::harness {
namespace {

using State = Change::State;

std::string size_of(const Change& change) {
    return fmt::format("{:.1f}% {}", 100 * std::abs(change.ratio() - 1),
                       change.ratio() > 1 ? "slower" : "faster");
}

std::string confidence_of(const Change& change) {
    return change.step.confidence > 0.999
               ? "over 99.9%"
               : fmt::format("{:.1f}%", std::floor(1000 * change.step.confidence) / 10);
}

std::string span_of(double before, double after) {
    return fmt::format("{} to {}", as_time(before), as_time(after));
}

std::size_t runs_since(const Alert& alert) {
    return alert.review->series->times.size() - alert.change->step.at;
}

/// The changes worth reporting: every slowdown, and the recent speed-ups.
std::vector<Alert> news_of(const std::vector<Review>& reviews) {
    constexpr std::size_t recent_runs = 20;
    std::vector<Alert> news;
    for (const State state :
         {State::regression, State::unconfirmed, State::acknowledged, State::improvement}) {
        std::ranges::copy_if(alerts_of(reviews, state), std::back_inserter(news), [&](const Alert& alert) {
            return state == State::regression || runs_since(alert) <= recent_runs;
        });
    }
    return news;
}

std::string summary_of(const std::vector<Review>& reviews) {
    std::set<std::string_view> machines;
    std::set<std::string_view> all;
    std::set<std::string_view> judged;
    for (const Review& review : reviews) {
        machines.insert(review.track->machine);
        if (!review.is_retired) {
            all.insert(review.series->benchmark);
        }
        if (!review.is_retired && review.series->times.size() >= fewest_runs_to_judge) {
            judged.insert(review.series->benchmark);
        }
    }
    const std::size_t regressions = alerts_of(reviews, State::regression).size();
    std::string summary = judged.empty() && regressions == 0
                              ? "nothing was judged"
                              : fmt::format("{} in {}", counted(regressions, "regression"),
                                            counted(judged.size(), "benchmark"));
    if (all != judged) {
        summary += fmt::format("; {} cannot be judged before {} commits on one machine",
                               all.size() - judged.size(), fewest_runs_to_judge);
    }
    if (judged.empty() && machines.size() > 2) {
        summary +=
            fmt::format(", and the runs are of {} machines; if those are alike, add them with one --machine",
                        machines.size());
    }
    return summary;
}

std::string commit_link(const std::string& id, std::string url) {
    std::string escaped;
    for (const char letter : id) {
        escaped += std::isalnum(static_cast<unsigned char>(letter)) != 0
                       ? std::string(1, letter)
                       : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
    }
    const std::string label = as_markdown_name(id.size() >= 40 ? id.substr(0, 12) : id);
    constexpr std::string_view slot = "{commit}";
    return url.empty() ? label
                       : fmt::format("[{}]({})", label, url.replace(url.find(slot), slot.size(), escaped));
}

Json describe(const Alert& alert) {
    const auto& [review, change] = alert;
    return {{"benchmark", review->series->benchmark},
            {"machine", review->track->machine},
            {"branch", review->track->branch},
            {"state", to_string(change->state)},
            {"commit", review->commit(change->step.at).id},
            {"earliest_commit", review->commit(change->step.earliest).id},
            {"latest_commit", review->commit(change->step.latest).id},
            {"commits_since", runs_since(alert)},
            {"before_ns", change->step.before},
            {"after_ns", change->step.after},
            {"ratio", change->ratio()},
            {"confidence", change->step.confidence},
            {"node", change->node.empty() ? Json() : Json(change->node)},
            {"reason", change->reason.empty() ? Json() : Json(change->reason)}};
}

} // namespace

std::vector<std::string> lines_on_unjudged(const std::vector<Review>& reviews) {
    constexpr std::size_t most_named = 5;
    const std::array<std::string, 3> reasons{
        fmt::format("with fewer than {} commits", fewest_runs_to_judge),
        "for want of a run at the last commit",
        fmt::format("with fewer than {} commits since the fork", runs_to_stand)};
    std::map<std::pair<const Track*, Unjudged>, std::vector<std::string_view>> groups;
    for (const Review& review : reviews) {
        if (const std::optional<Unjudged> reason = why_unjudged(review)) {
            groups[{review.track, *reason}].emplace_back(review.series->benchmark);
        }
    }
    std::vector<std::string> lines;
    for (const auto& [group, names] : groups) {
        const auto& [track, reason] = group;
        lines.push_back(
            fmt::format("could not judge {} of {} of {} on {}, {}: {}{}", names.size(),
                        counted(track->series.size(), "benchmark"), track->branch, track->machine,
                        reasons.at(static_cast<std::size_t>(reason)),
                        fmt::join(std::span{names}.first(std::min(names.size(), most_named)), ", "),
                        names.size() > most_named ? ", ..." : ""));
    }
    return lines;
}

std::vector<std::string> lines_on(const std::vector<Review>& reviews) {
    std::vector<std::string> lines;
    for (const Alert& alert : news_of(reviews)) {
        const auto& [review, change] = alert;
        const LevelStep& step = change->step;
        const Commit& commit = review->commit(step.at);
        lines.push_back(fmt::format("{}: {} is {} since commit {}{}", to_string(change->state),
                                    review->series->benchmark, size_of(*change), commit.id,
                                    commit.title.empty() ? "" : " (" + commit.title + ")"));
        lines.push_back(fmt::format("      {}, for {} of {} on {}; confidence {}",
                                    span_of(step.before, step.after), counted(runs_since(alert), "commit"),
                                    review->track->branch, review->track->machine, confidence_of(*change)));
        if (step.earliest != step.latest) {
            lines.push_back(fmt::format("      the cause may be any from {} to {}",
                                        review->commit(step.earliest).id, review->commit(step.latest).id));
        }
        if (!change->node.empty()) {
            lines.push_back(fmt::format("      node '{}' went from {}", change->node,
                                        span_of(change->node_before, change->node_after)));
        }
        if (!change->reason.empty()) {
            lines.push_back("      " + change->reason);
        }
    }
    for (const Review& review : reviews) {
        if (review.is_retired && std::ranges::count(review.changes, State::regression, &Change::state) > 0) {
            lines.push_back(fmt::format("retired: {} had a regression, and has not run on {} since commit {}",
                                        review.series->benchmark, review.track->machine,
                                        review.commit(review.series->times.size() - 1).id));
        }
    }
    std::ranges::move(lines_on_unjudged(reviews), std::back_inserter(lines));
    lines.push_back(summary_of(reviews));
    return lines;
}

void write_markdown_report(const std::vector<Review>& reviews, const std::string& commit_url,
                           std::ostream& out) {
    constexpr std::size_t most_rows = 100;
    const std::vector<Alert> news = news_of(reviews);
    out << fmt::format("{}\n### Performance: {}\n\n", markdown_mark, summary_of(reviews));
    for (const std::string& line : lines_on_unjudged(reviews)) {
        out << "It " << as_markdown(line) << "\n\n";
    }
    if (!news.empty()) {
        out << "| | benchmark | change | time | since | confidence | node | machine "
               "|\n|---|---|---|---|---|---|---|---|\n";
    }
    for (const auto& [review, change] : std::span{news}.first(std::min(news.size(), most_rows))) {
        const Commit& commit = review->commit(change->step.at);
        out << fmt::format("| {0}{1}{0} | {2} | {3} | {4} | {5} {6} | {7} | {8} | {9} |\n",
                           change->state == State::regression ? "**" : "", to_string(change->state),
                           as_markdown_name(review->series->benchmark), size_of(*change),
                           span_of(change->step.before, change->step.after),
                           commit_link(commit.id, commit_url), as_markdown(commit.title),
                           confidence_of(*change), as_markdown_name(change->node),
                           as_markdown_name(review->track->machine));
    }
    out << (news.size() > most_rows ? fmt::format("\nAnd {} more.\n", news.size() - most_rows) : "");
}

void write_json_report(const std::vector<Review>& reviews, std::ostream& out) {
    Json steps = Json::array();
    for (const State state : {State::regression, State::unconfirmed, State::acknowledged, State::improvement,
                              State::recovered, State::small}) {
        for (const Alert& alert : alerts_of(reviews, state)) {
            steps.push_back(describe(alert));
        }
    }
    constexpr std::array reasons{"too_few_commits", "not_run", "young_branch"};
    Json unjudged = Json::array();
    for (const Review& review : reviews) {
        if (const std::optional<Unjudged> reason = why_unjudged(review)) {
            unjudged.push_back({{"benchmark", review.series->benchmark},
                                {"machine", review.track->machine},
                                {"branch", review.track->branch},
                                {"commits", review.series->times.size()},
                                {"reason", reasons.at(static_cast<std::size_t>(*reason))}});
        }
    }
    out << spelt(
               {{"tapline", format_version}, {"steps", std::move(steps)}, {"unjudged", std::move(unjudged)}})
        << '\n';
}

} // namespace tapline::harness
