#pragma once

#include "run/result.hpp"
#include "run/shard.hpp"

#include <ostream>

namespace tapline::harness {

/// Removes an earlier report, which must not outlive a run that finds nothing or is killed.
/// Throws `std::runtime_error` if the file is something else, such as a scenario taken for the option's
/// value. A report is JSON or XML, unless it has a `mark` to start with.
void clear_report(const std::filesystem::path& file, std::string_view mark = {});

/// What `tapline merge` needs to know of a run.
struct RunFacts {
    std::optional<Shard> shard;
    /// Hashes of the names in all the shards, and of their files.
    std::string suite;
    std::string texts;
    /// The path of the run's HTML report from the folder of its JSON, or empty.
    std::filesystem::path html;
};

void write_json_report(std::span<const Result> results, const RunFacts& facts, std::ostream& out);
void write_junit_report(std::span<const Result> results, std::ostream& out);

/// As `clear_report`, for a folder that holds `index.html`.
void clear_html_report(const std::filesystem::path& folder);
void write_html_report(std::span<const Result> results, const std::filesystem::path& folder);

/// GitHub Actions' workflow commands, and Markdown for its job summary.
void write_github_annotations(std::span<const Result> results, std::ostream& out);
void write_github_warnings(std::span<const std::string> lines, std::ostream& out);
void write_github_summary(std::span<const Result> results, std::ostream& out);

/// The reports of `tapline diff`.
void write_json_report(const std::vector<Cause>& causes, std::ostream& out);
void write_html_report(const std::filesystem::path& golden, const std::filesystem::path& actual,
                       const std::vector<Cause>& causes, const std::filesystem::path& folder);

/// The reports of `tapline conform`.
void write_json_report(const std::string& subject, std::span<const Finding> findings, std::ostream& out);
void write_junit_report(const std::string& subject, std::span<const Finding> findings, std::ostream& out);

} // namespace tapline::harness
