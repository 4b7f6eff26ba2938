#include "commands/commands.hpp"
#include "hosts/plugin_format.hpp"
#include "platform/signals.hpp"
#include "report/files.hpp"
#include "run/baseline.hpp"
#include "run/options.hpp"
#include "shared_options.hpp"

#include <tapline/harness/conform.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tapline::cli {
namespace {

struct ConformArguments {
    std::string spec;
    /// The program and its arguments, if `spec` is "program".
    std::vector<std::string> argv;
    bool has_duration = false;
    std::string id;
    std::vector<std::string> modules;
    std::vector<std::string> parameters;
    ConformOptions options{.failures = "conform-failures", .jobs = platform::available_cores()};
    ReportFiles reports;
    Colour colour = Colour::automatic;

    bool names_program() const { return spec == "program"; }
    /// What the reports call the subject.
    std::string subject() const {
        return names_program() ? fmt::format("program {}", fmt::join(argv, " ")) : spec;
    }
};

void require_options_that_apply(const ConformArguments& given) {
    if (given.names_program() && given.argv.empty()) {
        throw std::runtime_error(
            "there is no program to check; write it as `tapline conform program -- aplay speech.wav`");
    }
    if (given.names_program() && (!given.id.empty() || !given.modules.empty() || !given.parameters.empty())) {
        throw std::runtime_error(
            "--id, --module and --param are not for a program; put its own arguments after `--`");
    }
    if (!given.names_program() && (!given.argv.empty() || given.has_duration)) {
        throw std::runtime_error(
            fmt::format("'{}' is only for `tapline conform program`; see `tapline conform --help`",
                        given.has_duration ? "--duration" : given.argv.front()));
    }
}

/// Removes the reports of an earlier run, but not a baseline that this run is to read and then replace.
void clear_reports(const ConformArguments& given) {
    ReportFiles earlier = given.reports;
    if (std::error_code absent; std::filesystem::equivalent(earlier.json, given.options.baseline, absent)) {
        earlier.json.clear();
    }
    earlier.clear();
}

/// Another subject is no error, since one plugin lies at different paths in different builds.
void warn_of_another_subject(const ConformArguments& given) {
    if (given.options.baseline.empty()) {
        return;
    }
    if (const std::string subject = Baseline::read(given.options.baseline).subject;
        subject != given.subject()) {
        print_error_line(fmt::format("tapline: warning: the baseline is of '{}', and not of '{}'", subject,
                                     given.subject()));
    }
}

int conform_command(const ConformArguments& given) {
    clear_reports(given);
    require_options_that_apply(given);
    const std::vector<std::string> ids = check_ids(given.names_program());
    ConformOptions options = given.options;
    for (std::string& check : options.checks) {
        check = checked_check_id(check, "--check", ids);
    }
    for (std::string& check : options.skip) {
        check = checked_check_id(check, "--skip", ids);
    }
    warn_of_another_subject(given);
    std::optional<Terminal> terminal;
    options.on_start = [&](std::size_t checks) {
        platform::catch_interruptions();
        terminal.emplace(given.colour, checks);
    };
    options.on_warning = [](const std::string& warning) { print_error_line("tapline: warning: " + warning); };
    options.on_finding = [&](const Finding& finding) { terminal->show(finding); };

    if (given.names_program()) {
        // Its first run comes before `on_start`, and must clear up after itself too.
        platform::catch_interruptions();
    }
    const Conformance conformance =
        given.names_program()
            ? conform_program(given.argv, options)
            : conform(Subject::parse(given.spec, given.id, given.modules, given.parameters), options);
    const std::vector<Finding>& findings = conformance.findings;
    terminal->summarise(findings);
    write_if_named(given.reports.json,
                   [&](std::ostream& out) { write_json_report(given.subject(), findings, out); });
    write_if_named(given.reports.junit,
                   [&](std::ostream& out) { write_junit_report(given.subject(), findings, out); });
    return conformance ? 0 : 1;
}

} // namespace

void add_conform(Command program) {
    const Command command = program.add_command(
        "conform", "Check a plugin, a unit or a program for common faults, without a scenario");
    ConformArguments& given = command.runs(conform_command);
    command
        .text("SPEC", "TEXT", given.spec,
              fmt::format("What to check: {}, unit:TYPE or program", fmt::join(plugin_spec_forms(), ", ")))
        .required();
    command.texts("ARGV", given.argv,
                  "With `program`: the program to check and its arguments, written after --");
    add_modules(command, given.modules);
    add_plugin_id(command, given.id);
    command.repeated("--param", "NAME=VALUE", given.parameters, "Set a plugin's parameter or a unit's field");
    command.repeated("--check", "ID", given.options.checks, "Run only this check");
    command.repeated("--skip", "ID", given.options.skip, "Skip this check");
    command.path("--baseline", "FILE", given.options.baseline,
                 "An earlier --json report. Checks that failed in that report do not fail this run");
    command.path("-o,--out", "DIR", given.options.failures,
                 "The folder in which to save a scenario for each failure (default: conform-failures)");
    given.reports.add_junit(command);
    given.reports.add_json(command);
    add_jobs(command, given.options.jobs, "share the checks");
    add_time(command, "--timeout",
             "How long one call into the plugin or unit may take, or a program may compute without a pause "
             "(default: 10s)",
             [&given](std::chrono::milliseconds limit) { given.options.timeout = limit; });
    add_time(
        command, "--duration",
        "With `program`: the virtual time after which the program counts as never ending (default: 120s)",
        [&given](std::chrono::milliseconds limit) {
            given.options.duration = limit;
            given.has_duration = true;
        });
    add_colour(command, given.colour);
}

} // namespace tapline::cli
