#pragma once

#include "run/result.hpp"
#include "run/shard.hpp"

namespace tapline::harness {

/// The JSON reports of a suite's shards, or of separate runs, as one.
class MergedReports {
public:
    /// Throws `std::runtime_error` unless they hold each scenario exactly once.
    explicit MergedReports(const std::vector<std::filesystem::path>& files);
    MergedReports(const MergedReports&) = delete;
    MergedReports& operator=(const MergedReports&) = delete;
    ~MergedReports();

    /// The results in the order of their names, with only what the terminal and JUnit show.
    std::vector<Result> results() const;
    void write_json(std::ostream& out) const;
    /// The report takes audio and graphs from the shards' own HTML reports, if those still lie where their
    /// JSON says.
    void write_html(const std::filesystem::path& folder) const;

private:
    struct Entry;
    std::vector<Entry> entries_;
};

/// Reads the scenarios' times from the JSON report of an earlier run.
Durations read_durations(const std::filesystem::path& file);

} // namespace tapline::harness
