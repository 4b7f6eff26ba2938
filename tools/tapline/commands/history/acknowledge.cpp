#include "commands/history/verbs.hpp"
#include "platform/glob.hpp"
#include "report/terminal/terminal.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::cli {
namespace {

struct AcknowledgeArguments : JudgingArguments {
    std::string commit;
    std::vector<std::string> benchmarks;
    std::string reason;
};

bool is_meant(const Alert& alert, const AcknowledgeArguments& given, const std::string& commit) {
    const auto& [review, change] = alert;
    const std::string& name = review->series->benchmark;
    const auto matches = [&](const std::string& glob) {
        return glob == name || platform::matches_glob(name, glob);
    };
    bool is_there = false;
    for (std::size_t run = change->step.earliest; run <= change->step.latest; ++run) {
        const std::string& id = review->commit(run).id;
        is_there |= id == commit || id == given.commit ||
                    (commit.size() >= 7 && id.size() >= 40 && id.starts_with(commit));
    }
    return is_there && (given.benchmarks.empty() || std::ranges::any_of(given.benchmarks, matches));
}

int history_acknowledge_command(const AcknowledgeArguments& given) {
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

} // namespace

void add_history_acknowledge(Command history) {
    const Command command = history.add_command(
        "acknowledge", "Accept the regressions at a commit, so that they no longer fail the check");
    AcknowledgeArguments& given = command.runs(history_acknowledge_command);
    add_history_file(command, given.file);
    command.word("--commit", "ID", given.commit, "The commit, as `tapline history check` names it")
        .required();
    command.repeated("--benchmark", "GLOB", given.benchmarks,
                     "Accept only the regressions of the benchmarks that match");
    command.word("--reason", "TEXT", given.reason, "Why the slowdown is acceptable");
    given.add_judging(command);
}

} // namespace tapline::cli
