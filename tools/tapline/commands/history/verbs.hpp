#pragma once

#include "command.hpp"
#include "history/review.hpp"

#include <optional>

namespace tapline::cli {

/// Each function adds one verb of `tapline history`.
void add_history_add(Command history);
void add_history_check(Command history);
void add_history_acknowledge(Command history);
void add_history_dashboard(Command history);

/// Adds `--db`, which every verb has.
void add_history_file(Command command, std::filesystem::path& file);

/// Reads a history or a benchmark's results, as UTF-8. Throws `Error`.
std::string read_json_text(const std::filesystem::path& file);

/// What git knows of the commit. This prints git's complaints as warnings.
Commit commit_named(const std::string& id);

/// The arguments of a verb that looks for regressions.
struct JudgingArguments {
    std::filesystem::path file;
    TrackChoice choice;
    /// The least slowdown that alarms, as a share.
    double threshold = 0.05;
    std::optional<std::string> given_commit_url;

    void add_judging(Command command);
    void add_commit_url(Command command);

    /// The address of a commit's page, with `{commit}` for its id; or empty.
    std::string commit_url() const;
};

/// A history, and what it says.
struct Judged {
    /// Prints what is wrong with the history's lines. Throws if it cannot be judged.
    explicit Judged(const JudgingArguments& given);

    History history;
    std::vector<Track> tracks;
    std::vector<Review> reviews;
};

} // namespace tapline::cli
