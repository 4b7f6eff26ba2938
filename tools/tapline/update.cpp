#include "commands.hpp"
#include "golden/store.hpp"
#include "run/jobs.hpp"

namespace tapline {

int update_command(const Options& options) {
    const std::vector<Case> cases = require_cases(options.selection);
    Terminal terminal(options.colour, cases.size(), options.dry_run);
    const std::vector<Result> results = run_all(
        cases, options.jobs,
        [&](const Case& scenario) {
            return update_case(scenario, options.hosting, options.driving, options.dry_run);
        },
        [&](const Result& result) { terminal.show(result); });

    if (options.prune && count(results, Status::error) > 0) {
        print_error_line("tapline: nothing was pruned, because a scenario has errors");
    } else if (options.prune) {
        for (const Orphan& orphan : find_orphans(options.selection, cases)) {
            if (!options.dry_run) {
                remove_golden(orphan.golden_root, orphan.golden);
            }
            terminal.show_pruned(orphan);
        }
    }
    terminal.summarise(results, {Status::created, Status::updated, Status::unchanged});
    return exit_status(results);
}

} // namespace tapline
