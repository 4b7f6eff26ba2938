#include "commands/commands.hpp"
#include "hosts/plugin_format.hpp"
#include "platform/signals.hpp"
#include "report/files.hpp"
#include "run/options.hpp"
#include "shared_options.hpp"

#include <tapline/harness/conform.hpp>

#include <fmt/format.h>

namespace tapline::cli {
namespace {

struct ConformArguments {
    std::string spec;
    std::string id;
    std::vector<std::string> modules;
    std::vector<std::string> parameters;
    ConformOptions options{.failures = "conform-failures", .jobs = platform::available_cores()};
    ReportFiles reports;
    Colour colour = Colour::automatic;
};

int conform_command(const ConformArguments& given) {
    given.reports.clear();
    ConformOptions options = given.options;
    for (std::string& check : options.checks) {
        check = checked_check_id(check, "--check");
    }
    std::optional<Terminal> terminal;
    options.on_start = [&](std::size_t checks) {
        platform::catch_interruptions();
        terminal.emplace(given.colour, checks);
    };
    options.on_finding = [&](const Finding& finding) { terminal->show(finding); };

    const Conformance conformance =
        conform(Subject::parse(given.spec, given.id, given.modules, given.parameters), options);
    const std::vector<Finding>& findings = conformance.findings;
    terminal->summarise(findings);
    write_if_named(given.reports.json,
                   [&](std::ostream& out) { write_json_report(given.spec, findings, out); });
    write_if_named(given.reports.junit,
                   [&](std::ostream& out) { write_junit_report(given.spec, findings, out); });
    return conformance ? 0 : 1;
}

} // namespace

void add_conform(Command program) {
    const Command command =
        program.add_command("conform", "Check a plugin or a unit for common faults, with no scenario");
    ConformArguments& given = command.runs(conform_command);
    command
        .text("SPEC", "TEXT", given.spec,
              fmt::format("{} or unit:TYPE", fmt::join(plugin_spec_forms(), ", ")))
        .required();
    add_modules(command, given.modules);
    add_plugin_id(command, given.id);
    command.repeated("--param", "NAME=VALUE", given.parameters, "Set a parameter or a field");
    command.repeated("--check", "ID", given.options.checks, "Only this check");
    command.path("-o,--out", "DIR", given.options.failures,
                 "Where to save a scenario for each failure (default: conform-failures)");
    given.reports.add_junit(command);
    given.reports.add_json(command);
    add_jobs(command, given.options.jobs, "share the checks");
    add_time(command, "--timeout", "How long one call into it may take (default: 10s)",
             [&given](std::chrono::milliseconds limit) { given.options.timeout = limit; });
    add_colour(command, given.colour);
}

} // namespace tapline::cli
