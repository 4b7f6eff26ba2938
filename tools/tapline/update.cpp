#include "commands.hpp"
#include "golden/store.hpp"
#include "run/artifacts.hpp"
#include "run/jobs.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <iostream>

namespace tapline::harness {
namespace {

/// Shows each change, and asks on standard input whether to take it.
class Reviewer {
public:
    explicit Reviewer(Colour colour) : terminal_(colour, 0, true) {}

    bool operator()(const Result& result) {
        if (standing_) {
            return *standing_;
        }
        terminal_.show(result);
        while (true) {
            print_line("Accept it? y: yes, n: no, a: this and the rest, q: none of the rest");
            std::string line;
            const std::string answer = std::getline(std::cin, line) ? lowercase(trimmed(line)) : "q";
            if (answer == "a" || answer == "q") {
                return *(standing_ = answer == "a");
            }
            if (answer == "y" || answer == "yes" || answer == "n" || answer == "no") {
                return answer.starts_with('y');
            }
        }
    }

private:
    Terminal terminal_;
    std::optional<bool> standing_;
};

} // namespace

int update_command(const Options& options) {
    std::vector<Case> cases = require_cases(options.selection);
    if (!options.from.empty()) {
        std::erase_if(cases, [&](const Case& scenario) {
            return !std::filesystem::exists(Artifacts::left_in(options.from, scenario).manifest());
        });
        if (cases.empty()) {
            throw std::runtime_error(fmt::format("'{}' holds nothing to accept for these scenarios; name the "
                                                 "folder that a failing `tapline run` left",
                                                 options.from.string()));
        }
    }
    if (!options.dry_run) {
        clear_leftovers(cases);
    }
    Updating updating{.dry_run = options.dry_run, .from = options.from};
    Reviewer reviewer(options.colour);
    if (options.review) {
        updating.approve = std::ref(reviewer);
    } else {
        catch_interruptions();
    }
    Terminal terminal(options.colour, options.review ? 0 : cases.size(), options.dry_run);
    const auto show = [&](const Result& result) {
        const bool was_shown =
            options.review && (result.status == Status::skipped || result.status == Status::updated ||
                               result.status == Status::created);
        terminal.show(
            was_shown
                ? Result{.scenario = result.scenario, .status = result.status, .cautions = result.cautions}
                : result);
    };
    const std::vector<Result> results = run_all(
        cases, options.review ? 1 : options.jobs,
        [&](const Case& scenario) {
            return update_case(scenario, options.hosting, options.rendering_for(cases.size()), updating);
        },
        show);

    if (options.prune && count(results, Status::error) > 0) {
        print_error_line("tapline: nothing was pruned, because a scenario has errors or did not finish");
    } else if (options.prune) {
        for (const Orphan& orphan : find_orphans(options.selection, cases)) {
            if (!options.dry_run) {
                remove_golden(orphan.golden_root, orphan.golden);
            }
            terminal.show_pruned(orphan);
        }
    }
    terminal.summarise(results, {Status::created, Status::updated, Status::unchanged});
    // A change that was turned down still fails its scenario.
    return count(results, Status::skipped) > 0 && count(results, Status::error) == 0 ? 1
                                                                                     : exit_status(results);
}

} // namespace tapline::harness
