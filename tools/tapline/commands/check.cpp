#include "commands/commands.hpp"
#include "shared_options.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/run.hpp>

#include <fmt/format.h>

namespace tapline::cli {
namespace {

int check_command(const SuiteArguments& given) {
    const Terminal terminal(given.colour);
    const std::vector<Result> results =
        run_all(require_cases(given.selection), given.jobs, check,
                [&](const Result& result) { terminal.show(result.diagnostics); });
    print_line(fmt::format("{} checked, {} with errors", counted(results.size(), "scenario"),
                           count(results, Status::error)));
    return exit_status(results);
}

} // namespace

void add_check(Command program) {
    const Command command = program.add_command("check", "Validate scenarios without rendering them");
    command.runs(check_command).add_suite(command);
}

} // namespace tapline::cli
