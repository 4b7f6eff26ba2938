#include "commands/commands.hpp"
#include "platform/signals.hpp"
#include "run/upkeep.hpp"
#include "shared_options.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/run.hpp>

#include <fmt/format.h>

#include <iostream>

namespace tapline::cli {
namespace {

struct UpdateArguments : SuiteArguments {
    UpdateOptions updating;
    bool review = false;
    bool prune = false;
};

/// Shows each change, and asks on standard input whether to take it.
class Reviewer {
public:
    explicit Reviewer(Colour colour) : terminal_(colour, 0, true) {}

    bool operator()(const Result& result) {
        if (answer_for_the_rest_) {
            return *answer_for_the_rest_;
        }
        terminal_.show(result);
        while (true) {
            print_line("Accept it? y: yes, n: no, a: this and the rest, q: none of the rest");
            std::string line;
            const std::string answer = std::getline(std::cin, line) ? lowercase(trimmed(line)) : "q";
            if (answer == "a" || answer == "q") {
                return *(answer_for_the_rest_ = answer == "a");
            }
            if (answer == "y" || answer == "yes" || answer == "n" || answer == "no") {
                return answer.starts_with('y');
            }
        }
    }

private:
    Terminal terminal_;
    std::optional<bool> answer_for_the_rest_;
};

int update_command(const UpdateArguments& given) {
    std::vector<Case> cases = require_cases(given.selection);
    if (!given.updating.from.empty()) {
        std::erase_if(cases,
                      [&](const Case& scenario) { return !has_artifacts(given.updating.from, scenario); });
        if (cases.empty()) {
            throw std::runtime_error(fmt::format("'{}' holds nothing to accept for these scenarios; name the "
                                                 "folder that a failing `tapline run` left",
                                                 given.updating.from.string()));
        }
    }
    if (!given.updating.dry_run) {
        clear_leftovers(cases);
    }
    UpdateOptions updating = given.updating;
    Reviewer reviewer(given.colour);
    if (given.review) {
        updating.approve = std::ref(reviewer);
    } else {
        platform::catch_interruptions();
    }
    Terminal terminal(given.colour, given.review ? 0 : cases.size(), given.updating.dry_run);
    const auto show = [&](const Result& result) {
        const bool was_shown =
            given.review && (result.status == Status::skipped || result.status == Status::updated ||
                             result.status == Status::created);
        terminal.show(
            was_shown
                ? Result{.scenario = result.scenario, .status = result.status, .cautions = result.cautions}
                : result);
    };
    const std::vector<Result> results = run_all(
        cases, given.review ? 1 : given.jobs,
        [&](const Case& scenario) { return update(scenario, given.options_for(cases.size()), updating); },
        show);

    if (given.prune && count(results, Status::error) > 0) {
        print_error_line("tapline: nothing was pruned, because a scenario has errors or did not finish");
    } else if (given.prune) {
        for (const Orphan& orphan : find_orphans(given.selection, cases)) {
            if (!given.updating.dry_run) {
                remove_orphan(orphan);
            }
            terminal.show_pruned(orphan);
        }
    }
    terminal.summarise(results, {Status::created, Status::updated, Status::unchanged});
    // A change that was turned down still fails its scenario.
    return count(results, Status::skipped) > 0 && count(results, Status::error) == 0 ? 1
                                                                                     : exit_status(results);
}

} // namespace

void add_update(Command program) {
    const Command command =
        program.add_command("update", "Render scenarios, and write the goldens that are missing or differ");
    UpdateArguments& given = command.runs(update_command);
    given.add_suite(command);
    given.add_golden(command);
    add_hosting(command, given.options);
    command.flag("--dry-run", given.updating.dry_run, "Say what would change, and write nothing");
    command
        .flag("--review", given.review, "Show each change with its diagnosis, and ask whether to accept it")
        .excludes({"--dry-run"});
    command.path(
        "--from", "DIR", given.updating.from,
        "Update the goldens from the audio that a failed run saved in this folder, without rendering");
    command.flag("--prune", given.prune, "Remove the goldens whose scenario no longer exists")
        .excludes({"--filter", "--tag", "--skip-tag", "--from", "--review"});
}

} // namespace tapline::cli
