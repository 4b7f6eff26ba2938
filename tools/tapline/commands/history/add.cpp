#include "commands/history/verbs.hpp"
#include "history/provenance.hpp"
#include "report/terminal/terminal.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::cli {
namespace {

struct AddArguments {
    std::filesystem::path file;
    std::vector<std::filesystem::path> results;
    std::string commit;
    std::string date;
    std::string calibration;
    TrackChoice choice;
};

/// The commit that a side branch forked from. It is recorded with the run, since a later check may have no
/// git.
std::string base_of(const Commit& commit, const std::string& branch, const AddArguments& given) {
    const bool is_trunk = branch == (given.choice.trunk.empty() ? "main" : given.choice.trunk);
    if (is_trunk || !std::filesystem::is_regular_file(given.file)) {
        return {};
    }
    const std::set<std::string> ancestors = ancestors_of(commit.id);
    Diagnostics left_to_check(given.file);
    return ancestors.empty() ? ""
                             : base_among(ancestors, parse_history(read_json_text(given.file), left_to_check),
                                          branch, given.choice.trunk);
}

std::string branch_of(const Commit& commit, const AddArguments& given) {
    const std::string branch = given.choice.branch.empty() ? current_branch() : given.choice.branch;
    if (branch.empty() && !commit.title.empty()) {
        print_error_line(
            "tapline: warning: no branch is checked out, so this counts as main; name it with --branch");
    }
    return branch.empty() ? "main" : branch;
}

int history_add_command(const AddArguments& given) {
    Commit commit = commit_named(given.commit);
    commit.date = given.date.empty() ? commit.date : given.date;
    const std::string branch = branch_of(commit, given);
    const std::string base = base_of(commit, branch, given);
    std::string lines;
    std::vector<std::string> added;
    for (const std::filesystem::path& file : given.results) {
        const std::string text = read_json_text(file);
        Timings timings;
        try {
            timings = parse_timings(text, given.calibration);
        } catch (const std::runtime_error& error) {
            print_error_line(Diagnostic{.file = file, .message = error.what()}.text());
            return wrong_call;
        }
        for (const std::string& warning : timings.warnings) {
            print_error_line(fmt::format("{}: warning: {}", file.string(), warning));
        }
        const RecordedRun run{.commit = commit,
                              .branch = branch,
                              .machine =
                                  given.choice.machine.empty() ? machine_of(timings) : given.choice.machine,
                              .benchmarks = timings.benchmarks,
                              .base = base,
                              .failed = timings.failed};
        lines += history_line(run);
        added.push_back(fmt::format("added {} at commit {} of {} on {}",
                                    counted(run.benchmarks.size(), "benchmark"), commit.id, branch,
                                    run.machine));
    }
    const bool is_new = !std::filesystem::exists(given.file);
    append_to_history(given.file, lines);
    std::ranges::for_each(added, print_line);
    if (const std::filesystem::path attributes = is_new ? ask_for_union_merges(given.file) : "";
        !attributes.empty()) {
        print_line(
            fmt::format("commit {} with the history, so that git merges its lines", attributes.string()));
    }
    return 0;
}

} // namespace

void add_history_add(Command history) {
    const Command command =
        history.add_command("add", "Add benchmark results in Google Benchmark's JSON format to the history");
    AddArguments& given = command.runs(history_add_command);
    add_history_file(command, given.file);
    command
        .paths("FILE", given.results,
               "JSON files written by `tapline bench --out` or by Google Benchmark's --benchmark_out")
        .required();
    command.word("--commit", "ID", given.commit, "The commit that was measured, such as a hash or HEAD")
        .required();
    command.word(
        "--branch", "NAME", given.choice.branch,
        "The commit's branch (default: the branch that CI names, else git's current branch, else main)");
    command.word("--trunk", "NAME", given.choice.trunk,
                 "The branch that this branch forked from (default: main)");
    command.word(
        "--machine", "NAME", given.choice.machine,
        "The name of the machine that ran the benchmarks. Only runs of the same machine are compared");
    command.word("--calibration", "NAME", given.calibration,
                 "A benchmark of fixed work, used to correct the other times for the machine's speed");
    command.value("--date", "DATE",
                  "The commit's date, by which commits are ordered (default: the date in git, else now)",
                  [&given](const std::string& text) {
                      given.date = in_utc(text);
                      return given.date.empty() ? "takes a date such as 2026-01-31 or 2026-01-31T12:00:00Z"
                                                : "";
                  });
}

} // namespace tapline::cli
