#include "report/html/page.hpp"
#include "report/performance.hpp"

#include <set>
#include <utility>

namespace tapline::harness {
namespace {

/// A value for each of the track's commits, which is null where the benchmark did not run.
Json along_track(const Review& review, const std::function<double(std::size_t)>& value_of_run) {
    Json values(review.track->commits.size(), Json());
    for (std::size_t run = 0; const std::size_t commit : review.series->commits) {
        const double value = rounded(value_of_run(run++), 4);
        values[commit] = value >= 1000 && value < 1e15 ? Json(std::llround(value)) : Json(value);
    }
    return values;
}

Json describe(const Track& track) {
    Json commits = Json::array();
    for (const Commit* commit : track.commits) {
        commits.push_back({{"id", commit->id}, {"date", commit->date}, {"title", commit->title}});
    }
    return {{"machine", track.machine}, {"branch", track.branch}, {"commits", std::move(commits)}};
}

Json describe(const Review& review) {
    const Series& series = *review.series;
    Json steps = Json::array();
    for (const Change& change : review.changes) {
        steps.push_back({{"at", series.commits[change.step.at]},
                         {"earliest", series.commits[change.step.earliest]},
                         {"latest", series.commits[change.step.latest]},
                         {"before", change.step.before},
                         {"after", change.step.after},
                         {"confidence", change.step.confidence},
                         {"state", to_string(change.state)},
                         {"node", change.node},
                         {"reason", change.reason}});
    }
    return {{"name", series.benchmark},
            {"level", review.level},
            {"noise", review.noise},
            {"is_retired", review.is_retired},
            {"is_young", series.times.size() < fewest_runs_to_judge},
            {"steps", std::move(steps)},
            {"times", along_track(review, [&](std::size_t run) { return series.times[run]; })}};
}

Json node_costs(const Review& review) {
    const Series& series = *review.series;
    std::set<std::string> names;
    for (const Timing* timing : series.timings) {
        for (const auto& [name, cost] : timing->nodes) {
            names.insert(name);
        }
    }
    Json nodes = Json::array();
    for (const std::string& name : names) {
        const auto cost_in = [&](std::size_t run) {
            const NodeCosts& costs = series.timings[run]->nodes;
            return costs.contains(name) ? costs.at(name) * series.scales[run] : 0;
        };
        nodes.push_back({{"name", name}, {"times", along_track(review, cost_in)}});
    }
    return nodes;
}

} // namespace

void write_dashboard(const std::vector<Review>& reviews, const std::string& commit_url,
                     const std::filesystem::path& folder) {
    clear_page(folder);
    Json tracks = Json::array();
    Json benchmarks = Json::array();
    for (const Track* last = nullptr; const Review& review : reviews) {
        if (std::exchange(last, review.track) != review.track) {
            tracks.push_back(describe(*review.track));
        }
        const Json nodes = node_costs(review);
        if (!nodes.empty()) {
            write_page_part(folder, benchmarks.size(), nodes);
        }
        benchmarks.emplace_back(describe(review))
            .update({{"track", tracks.size() - 1}, {"has_nodes", !nodes.empty()}});
    }
    Json data{{"commit_url", commit_url}};
    data["tracks"] = std::move(tracks);
    data["benchmarks"] = std::move(benchmarks);
    write_page(folder, data,
               {"dashboard.css", "history.js", "chart.js", "benchmark.js", "comparison.js", "dashboard.js"});
}

} // namespace tapline::harness
