#include "commands.hpp"
#include "report/files.hpp"
#include "run/jobs.hpp"
#include "text/text.hpp"

namespace tapline {

int run_command(const Options& options) {
    if (options.list) {
        for (const Case& scenario : require_cases(options.selection)) {
            print_line(scenario.name);
        }
        return 0;
    }
    clear_reports(options);

    const std::vector<Case> cases = require_cases(options.selection);
    Terminal terminal(options.colour, cases.size());
    const std::vector<Result> results = run_all(
        cases, options.jobs,
        [&](const Case& scenario) { return run_case(scenario, options.hosting, options.driving); },
        [&](const Result& result) { terminal.show(result); });
    terminal.summarise(results, {Status::passed, Status::failed});
    if (!options.json.empty()) {
        write_file(options.json, [&](std::ostream& out) { write_json_report(results, out); });
    }
    if (!options.junit.empty()) {
        write_file(options.junit, [&](std::ostream& out) { write_junit_report(results, out); });
    }
    return exit_status(results);
}

} // namespace tapline
