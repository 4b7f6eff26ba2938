#pragma once

#include "run/suite.hpp"

#include <map>

namespace tapline::harness {

/// Remembers each scenario's last result and the files that it was made from, for `tapline run --watch`.
class Watcher {
public:
    /// The scenarios that are new, or have a file that has changed. It returns nothing at all if there are
    /// none and no scenario has gone, so that the last report still stands.
    std::optional<std::vector<Case>> changed_among(const std::vector<Case>& cases);
    /// Takes the new result of a scenario that had changed.
    void remember(Result result);
    /// The last result of each of these scenarios.
    std::vector<Result> results_of(const std::vector<Case>& cases) const;

private:
    /// Each file's time of change and size.
    using Stamps =
        std::map<std::filesystem::path, std::pair<std::filesystem::file_time_type, std::uintmax_t>>;

    struct Watched {
        Result result;
        std::vector<std::filesystem::path> inputs;
        Stamps stamps;
    };

    static Stamps stamps_of(const ScenarioInfo& scenario, std::vector<std::filesystem::path> files);

    /// By the folder of the golden, which no two cases share.
    std::map<std::filesystem::path, Watched> watched_;
};

} // namespace tapline::harness
