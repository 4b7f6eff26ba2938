#include "commands/history/verbs.hpp"

#include "history/provenance.hpp"
#include "report/terminal/terminal.hpp"
#include "text/encoding.hpp"

#include <fmt/format.h>

namespace tapline::cli {
namespace {

History load_history(const std::filesystem::path& file) {
    Diagnostics diagnostics(file);
    const std::string text = read_json_text(file);
    History history = parse_history(text, diagnostics);
    if (!history.runs.empty() || starts_as_history(text)) {
        Terminal(Colour::automatic).show(diagnostics.sorted());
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

} // namespace

void add_history_file(Command command, std::filesystem::path& file) {
    command.path("--db", "FILE", file, "The history file").required();
}

std::string read_json_text(const std::filesystem::path& file) {
    constexpr std::size_t largest_json = std::size_t{1} << 30U;
    return read_text(file, largest_json);
}

Commit commit_named(const std::string& id) {
    std::vector<std::string> warnings;
    Commit commit = describe_commit(id, warnings);
    for (const std::string& warning : warnings) {
        print_error_line("tapline: warning: " + warning);
    }
    return commit;
}

void JudgingArguments::add_judging(Command command) {
    command.word("--machine", "NAME", choice.machine, "Use only the runs of this machine");
    command.word("--branch", "NAME", choice.branch,
                 "Use only this branch (default: the trunk, and the branch of the last run added)");
    command.word("--trunk", "NAME", choice.trunk,
                 "The branch that other branches fork from (default: main, else master, else the branch with "
                 "the most runs)");
    command.value("--threshold", "PERCENT", "The smallest slowdown that counts as a regression (default: 5%)",
                  [this](const std::string& text) {
                      const Field field{
                          .name = "--threshold", .range = {.minimum = 0, .open = true}, .unit = "%"};
                      threshold = std::get<double>(checked_value(field, text)) / 100;
                      return threshold < 0.01 && !text.ends_with('%') ? "takes per cent, as in 5%" : "";
                  });
}

void JudgingArguments::add_commit_url(Command command) {
    command.value(
        "--commit-url", "URL",
        "The URL of a commit's web page, with {commit} for its hash (default: from CI, or git's origin)",
        [this](const std::string& text) {
            given_commit_url = text;
            return text.empty() || is_commit_url(text)
                       ? ""
                       : "takes an address such as https://example.org/repo/commit/{commit}";
        });
}

std::string JudgingArguments::commit_url() const {
    const std::string url = given_commit_url.value_or(usual_commit_url());
    return is_commit_url(url) ? url : "";
}

Judged::Judged(const JudgingArguments& given)
    : history(load_history(given.file)),
      tracks(tracks_of(history, given.choice)),
      reviews(review(tracks, history.acknowledgements, given.threshold)) {}

} // namespace tapline::cli
