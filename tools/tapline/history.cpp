#include "commands.hpp"
#include "history/provenance.hpp"
#include "report/files.hpp"
#include "report/performance.hpp"
#include "text/encoding.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>
#include <fnmatch.h>

#include <fstream>
#include <iostream>

namespace tapline::harness {
namespace {

constexpr std::size_t largest_json = std::size_t{1} << 30U;

History load_history(const std::filesystem::path& file) {
    Diagnostics diagnostics(file);
    const std::string text = read_text(file, largest_json);
    History history = parse_history(text, diagnostics);
    if (!history.runs.empty() || starts_as_history(text)) {
        Terminal(Colour::automatic, 0).show_diagnostics({.diagnostics = diagnostics.sorted()});
    }
    if (diagnostics.error_count() > 0) {
        throw std::runtime_error(
            "the history cannot be judged without its lines in a newer format; upgrade Tapline");
    }
    if (history.runs.empty()) {
        throw std::runtime_error(fmt::format(
            "'{}' holds no runs, which are one line of JSON each; record some with `tapline history add`",
            file.string()));
    }
    return history;
}

/// A history, and what it says.
struct Judged {
    explicit Judged(const HistoryOptions& options)
        : history(load_history(options.file)),
          tracks(tracks_of(history, options.choice)),
          reviews(review(tracks, history.acknowledgements, options.threshold)) {}

    History history;
    std::vector<Track> tracks;
    std::vector<Review> reviews;
};

std::string commit_url_of(const HistoryOptions& options) {
    const std::string url = options.commit_url.value_or(usual_commit_url());
    return is_commit_url(url) ? url : "";
}

Commit commit_named(const std::string& id) {
    std::vector<std::string> warnings;
    Commit commit = describe_commit(id, warnings);
    for (const std::string& warning : warnings) {
        print_error_line("tapline: warning: " + warning);
    }
    return commit;
}

/// Only now is git at hand to say where a side branch stands.
std::string base_of(const Commit& commit, const std::string& branch, const HistoryOptions& options) {
    const bool is_trunk = branch == (options.choice.trunk.empty() ? "main" : options.choice.trunk);
    if (is_trunk || !std::filesystem::is_regular_file(options.file)) {
        return {};
    }
    const std::set<std::string> ancestors = ancestors_of(commit.id);
    Diagnostics left_to_check(options.file);
    return ancestors.empty()
               ? ""
               : base_among(ancestors, parse_history(read_text(options.file, largest_json), left_to_check),
                            branch, options.choice.trunk);
}

std::string branch_of(const Commit& commit, const HistoryOptions& options) {
    const std::string branch = options.choice.branch.empty() ? current_branch() : options.choice.branch;
    if (branch.empty() && !commit.title.empty()) {
        print_error_line(
            "tapline: warning: no branch is checked out, so this counts as main; name it with --branch");
    }
    return branch.empty() ? "main" : branch;
}

bool is_meant(const Alert& alert, const HistoryOptions& options, const std::string& commit) {
    const auto& [review, change] = alert;
    const std::string& name = review->series->benchmark;
    const auto matches = [&](const std::string& glob) {
        return glob == name || ::fnmatch(glob.c_str(), name.c_str(), 0) == 0;
    };
    bool is_there = false;
    for (std::size_t run = change->step.earliest; run <= change->step.latest; ++run) {
        const std::string& id = review->commit(run).id;
        is_there |= id == commit || id == options.commit ||
                    (commit.size() >= 7 && id.size() >= 40 && id.starts_with(commit));
    }
    return is_there && (options.benchmarks.empty() || std::ranges::any_of(options.benchmarks, matches));
}

} // namespace

int history_add_command(const Options& options) {
    const HistoryOptions& given = options.history;
    Commit commit = commit_named(given.commit);
    commit.date = given.date.empty() ? commit.date : given.date;
    const std::string branch = branch_of(commit, given);
    const std::string base = base_of(commit, branch, given);
    std::string lines;
    std::vector<std::string> added;
    for (const std::filesystem::path& file : options.selection.paths) {
        const std::string text = read_text(file, largest_json);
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

int history_check_command(const Options& options) {
    const HistoryOptions& given = options.history;
    clear_report(options.json);
    clear_report(given.markdown, markdown_mark);
    const Judged judged(given);
    std::ranges::for_each(lines_on(judged.reviews), print_line);
    if (!options.json.empty()) {
        write_file(options.json, [&](std::ostream& out) { write_json_report(judged.reviews, out); });
    }
    if (!given.markdown.empty()) {
        write_file(given.markdown, [&](std::ostream& out) {
            write_markdown_report(judged.reviews, commit_url_of(given), out);
        });
    }
    if (environment("GITHUB_ACTIONS") == "true") {
        std::ofstream summary(std::filesystem::path{environment("GITHUB_STEP_SUMMARY")}, std::ios::app);
        write_markdown_report(judged.reviews, commit_url_of(given), summary);
        write_github_warnings(lines_on_unjudged(judged.reviews), std::cout);
    }
    if (alerts_of(judged.reviews, Change::State::regression).empty()) {
        return given.strict && !lines_on_unjudged(judged.reviews).empty() ? 2 : 0;
    }
    print_line("accept one with `tapline history acknowledge --db FILE --commit ID`");
    return 1;
}

int history_acknowledge_command(const Options& options) {
    const HistoryOptions& given = options.history;
    const Judged judged(given);
    const std::string commit = commit_named(given.commit).id;
    std::string lines;
    std::vector<std::string> accepted;
    for (const Change::State state : {Change::State::regression, Change::State::unconfirmed}) {
        for (const Alert& alert : alerts_of(judged.reviews, state)) {
            if (const auto& [review, change] = alert; is_meant(alert, given, commit)) {
                lines += history_line(Acknowledgement{.commit = review->commit(change->step.at).id,
                                                      .machine = review->track->machine,
                                                      .benchmark = review->series->benchmark,
                                                      .ratio = change->ratio(),
                                                      .reason = given.reason});
                accepted.push_back(fmt::format("acknowledged: {} is {:.1f}% slower on {}",
                                               review->series->benchmark, 100 * (change->ratio() - 1),
                                               review->track->machine));
            }
        }
    }
    if (lines.empty()) {
        throw std::runtime_error(fmt::format(
            "no regression{} starts at commit '{}'; `tapline history check` lists those that stand",
            given.benchmarks.empty() ? "" : " of such a benchmark", commit));
    }
    append_to_history(given.file, lines);
    std::ranges::for_each(accepted, print_line);
    return 0;
}

int history_dashboard_command(const Options& options) {
    write_dashboard(Judged(options.history).reviews, commit_url_of(options.history), options.out);
    print_line("the dashboard is " + (options.out / "index.html").string());
    return 0;
}

} // namespace tapline::harness
