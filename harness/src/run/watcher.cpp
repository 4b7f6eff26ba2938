#include "run/watcher.hpp"

#include <algorithm>
#include <utility>

namespace tapline::harness {

Watcher::Stamps Watcher::stamps_of(const ScenarioInfo& scenario, std::vector<std::filesystem::path> files) {
    files.insert(files.end(), {scenario.file, scenario.golden / "golden.yaml"});
    Stamps stamps;
    std::error_code absent;
    for (std::size_t index = 0, named = files.size(); index < files.size(); ++index) {
        stamps[files[index]] = {std::filesystem::last_write_time(files[index], absent),
                                std::filesystem::file_size(files[index], absent)};
        // A folder, such as a plugin's bundle, stands for all that it holds.
        for (std::filesystem::recursive_directory_iterator entry(index < named ? files[index] : "", absent);
             entry != end(entry); entry.increment(absent)) {
            files.push_back(entry->path());
        }
    }
    return stamps;
}

std::optional<std::vector<Case>> Watcher::changed_among(const std::vector<Case>& cases) {
    std::vector<Case> changed;
    std::map<std::filesystem::path, Watched> now;
    for (const Case& scenario : cases) {
        Watched& watched = now[scenario.golden] = watched_[scenario.golden];
        if (const Stamps stamps = stamps_of(scenario, watched.inputs);
            std::exchange(watched.stamps, stamps) != stamps) {
            changed.push_back(scenario);
        }
    }
    if (std::exchange(watched_, std::move(now)).size() == cases.size() && changed.empty()) {
        return std::nullopt;
    }
    return changed;
}

void Watcher::remember(Result result) {
    Watched& watched = watched_[result.scenario.golden];
    watched.inputs = result.status == Status::error ? watched.inputs : result.inputs;
    // What changed during the run keeps its stamp from before, and so runs again.
    Stamps stamps = stamps_of(result.scenario, watched.inputs);
    for (auto& [file, stamp] : stamps) {
        stamp = watched.stamps.try_emplace(file, stamp).first->second;
    }
    watched.stamps = std::move(stamps);
    watched.result = std::move(result);
}

std::vector<Result> Watcher::results_of(const std::vector<Case>& cases) const {
    std::vector<Result> results;
    std::ranges::transform(cases, std::back_inserter(results),
                           [&](const Case& scenario) { return watched_.at(scenario.golden).result; });
    return results;
}

} // namespace tapline::harness
