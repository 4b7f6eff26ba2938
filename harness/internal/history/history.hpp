#pragma once

#include "history/timings.hpp"
#include "text/diagnostics.hpp"

/// A history is a JSON Lines file that only grows. Each line stands alone, so two copies merge by union.
namespace tapline::harness {

struct Commit {
    std::string id;
    /// The date in UTC, as in `2026-01-31T12:00:00Z`. Commits are ordered by it, then by `depth`, and then by
    /// their order in the file.
    std::string date;
    std::string title;
    /// The count of its ancestors and itself, or 0 if that is unknown. It orders commits to which a rebase
    /// gave one date.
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

/// Accepts one step in one benchmark, as long as it stays near `ratio`.
struct Acknowledgement {
    std::string commit;
    std::string machine;
    std::string benchmark;
    double ratio = 1;
    std::string reason;
};

struct History {
    /// Both lists are in the file's order.
    std::vector<RecordedRun> runs;
    std::vector<Acknowledgement> acknowledgements;
};

/// Reads a history. A damaged line is left out with a warning, and a line in a newer format is an error.
History parse_history(std::string_view text, Diagnostics& diagnostics);

/// Whether a file that starts like this is a history.
bool starts_as_history(std::string_view text);

/// Each returns one line of a history, with its newline.
std::string history_line(const RecordedRun& run);
std::string history_line(const Acknowledgement& acknowledgement);

/// Appends all the lines or none, even while other processes append. It creates the file if need be. Throws
/// `std::runtime_error` if the file cannot be written or is no history.
void append_to_history(const std::filesystem::path& file, std::string lines);

} // namespace tapline::harness
