#include "commands.hpp"
#include "run/jobs.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

namespace tapline::harness {

int check_command(const Options& options) {
    const Terminal terminal(options.colour, 0);
    const std::vector<Result> results =
        run_all(require_cases(options.selection), options.jobs, check_case,
                [&](const Result& result) { terminal.show_diagnostics(result); });
    print_line(fmt::format("{} checked, {} with errors", counted(results.size(), "scenario"),
                           count(results, Status::error)));
    return exit_status(results);
}

} // namespace tapline::harness
