#include "commands/history/verbs.hpp"
#include "report/files.hpp"
#include "report/performance.hpp"
#include "shared_options.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fstream>
#include <iostream>

namespace tapline::cli {
namespace {

struct CheckArguments : JudgingArguments {
    bool strict = false;
    std::filesystem::path markdown;
    std::filesystem::path json;
};

int history_check_command(const CheckArguments& given) {
    clear_report(given.json);
    clear_report(given.markdown, markdown_mark);
    const Judged judged(given);
    std::ranges::for_each(lines_on(judged.reviews), print_line);
    write_if_named(given.json, [&](std::ostream& out) { write_json_report(judged.reviews, out); });
    write_if_named(given.markdown, [&](std::ostream& out) {
        write_markdown_report(judged.reviews, given.commit_url(), out);
    });
    if (environment("GITHUB_ACTIONS") == "true") {
        std::ofstream summary(std::filesystem::path{environment("GITHUB_STEP_SUMMARY")}, std::ios::app);
        write_markdown_report(judged.reviews, given.commit_url(), summary);
        write_github_warnings(lines_on_unjudged(judged.reviews), std::cout);
    }
    if (alerts_of(judged.reviews, Change::State::regression).empty()) {
        return given.strict && !lines_on_unjudged(judged.reviews).empty() ? 2 : 0;
    }
    print_line("accept one with `tapline history acknowledge --db FILE --commit ID`");
    return 1;
}

} // namespace

void add_history_check(Command history) {
    const Command command = history.add_command(
        "check", "Look for regressions, and exit with 1 if there is one that has not been fixed or accepted");
    CheckArguments& given = command.runs(history_check_command);
    add_history_file(command, given.file);
    given.add_judging(command);
    given.add_commit_url(command);
    command.flag(
        "--strict", given.strict,
        "Exit with 2 if a benchmark could not be judged, for example because it has too few commits");
    command.path("--markdown", "FILE", given.markdown, "Write a Markdown table for a pull request");
    command.path("--json", "FILE", given.json,
                 "Write every step (a lasting change in a benchmark's time) as JSON");
}

} // namespace tapline::cli
