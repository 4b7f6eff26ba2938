#pragma once

#include "history/timings.hpp"
#include "text/diagnostics.hpp"

/// A history is a JSON Lines file that only grows. Each line stands alone, so two copies merge by union.
namespace tapline::harness {

struct Commit {
    std::string id;
    /// As `2026-01-31T12:00:00Z`. It orders the commits; then `depth`, and then the file's order.
    std::string date;
    std::string title;
    /// How many ancestors it has with itself, or 0. A rebase gives many commits one date.
    std::int64_t depth = 0;
};

struct RecordedRun {
    Commit commit;
    std::string branch;
    std::string machine;
    std::map<std::string, Timing> benchmarks;
    /// For a side branch: the newest of the trunk's recorded commits that this one descends from, or empty.
    std::string base;
    /// The benchmarks that reported an error.
    std::set<std::string> failed;
};

/// Accepts one step in one benchmark, up to its size then.
struct Acknowledgement {
    std::string commit;
    std::string machine;
    std::string benchmark;
    double ratio = 1;
    std::string reason;
};

struct History {
    /// In the file's order.
    std::vector<RecordedRun> runs;
    std::vector<Acknowledgement> acknowledgements;
};

/// A damaged line is left out with a warning, and one in a newer format is an error.
History parse_history(std::string_view text, Diagnostics& diagnostics);

/// Whether a file that starts like this is a history.
bool starts_as_history(std::string_view text);

std::string history_line(const RecordedRun& run);
std::string history_line(const Acknowledgement& acknowledgement);

/// Adds whole lines or nothing, also beside other writers. Throws `std::runtime_error`.
void append_to_history(const std::filesystem::path& file, std::string lines);

} // namespace tapline::harness
