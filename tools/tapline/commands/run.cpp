#include "commands/commands.hpp"
#include "platform/signals.hpp"
#include "report/ci/merged.hpp"
#include "report/files.hpp"
#include "run/options.hpp"
#include "run/upkeep.hpp"
#include "run/watcher.hpp"
#include "shared_options.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/run.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <thread>
#include <utility>

namespace tapline::cli {
namespace {

struct RunArguments : SuiteArguments {
    bool list = false;
    bool mutate = false;
    bool suggest_tolerance = false;
    bool margins = false;
    bool watch = false;
    ReportFiles reports;
    std::optional<Shard> shard;
    std::filesystem::path timings;
};

std::vector<Result> run_cases(const std::vector<Case>& cases, const RunArguments& given) {
    Terminal terminal(given.colour, cases.size());
    if (given.margins) {
        terminal.show_margins();
    }
    const auto judge = given.suggest_tolerance ? suggest_tolerance : run;
    const Options options = given.options_for(cases.size());
    const auto job = [&](const Case& scenario) {
        Result result = given.mutate ? mutate(scenario, options) : judge(scenario, options);
        // Only the HTML report needs the evidence, which may be large.
        if (given.reports.html.empty()) {
            result.evidence.reset();
        }
        return result;
    };
    return run_all(cases, given.jobs, job, [&](const Result& result) { terminal.show(result); });
}

void report(const std::vector<Result>& results, const RunArguments& given, RunFacts facts = {}) {
    const auto& [junit, json, html] = given.reports;
    Terminal(given.colour).summarise(results, {Status::passed, Status::failed});
    if (!json.empty() && !html.empty()) {
        facts.html = std::filesystem::proximate(std::filesystem::absolute(html),
                                                std::filesystem::absolute(json).parent_path());
    }
    write_if_named(json, [&](std::ostream& out) { write_json_report(results, facts, out); });
    write_if_named(junit, [&](std::ostream& out) { write_junit_report(results, out); });
    if (!html.empty()) {
        write_html_report(results, html);
        given.reports.point_to_html();
    }
    if (environment("GITHUB_ACTIONS") == "true") {
        write_github_annotations(results, std::cout);
        std::ofstream summary(std::filesystem::path{environment("GITHUB_STEP_SUMMARY")}, std::ios::app);
        write_github_summary(results, summary);
    }
}

void run_what_changed(Watcher& watcher, const RunArguments& given) {
    const std::vector<Case> cases = require_cases(given.selection);
    if (const std::optional<std::vector<Case>> changed = watcher.changed_among(cases)) {
        given.reports.clear();
        for (Result& result : run_cases(*changed, given)) {
            watcher.remember(std::move(result));
        }
        report(watcher.results_of(cases), given);
        print_line("watching for changes; stop with Ctrl-C");
    }
}

[[noreturn]] void watch(const RunArguments& given) {
    Watcher watcher;
    run_what_changed(watcher, given);
    for (std::string last_error; true;) {
        std::this_thread::sleep_for(std::chrono::milliseconds{200});
        try {
            run_what_changed(watcher, given);
            last_error.clear();
        } catch (const std::exception& error) {
            if (std::exchange(last_error, explain(error)) != explain(error)) {
                print_error_line("tapline: error: " + last_error);
            }
        }
    }
}

/// Takes the shard from Bazel or Slurm, and the JUnit file from Bazel, which is told that shards are
/// understood.
RunArguments with_test_runner_variables(RunArguments given) {
    if (!given.shard && !given.watch) {
        given.shard = Shard::from_environment(given.selection);
        if (const std::string_view status = environment("TEST_SHARD_STATUS_FILE");
            given.shard && !status.empty()) {
            write_file(status, [](std::ostream&) {});
        }
    }
    if (given.reports.junit.empty()) {
        given.reports.junit = environment("XML_OUTPUT_FILE");
    }
    return given;
}

int run_suite(const RunArguments& given) {
    // The timings are read first, because they may be in the very report that this run replaces.
    const Durations durations = given.timings.empty() ? Durations{} : read_durations(given.timings);
    if (!given.list) {
        given.reports.clear();
    }
    if (given.watch && !given.list) {
        watch(given);
    }
    const std::vector<Case> suite = require_cases(given.selection);
    const std::vector<Case> cases = given.shard ? cases_in(*given.shard, suite, durations) : suite;
    if (given.list) {
        std::ranges::for_each(cases, print_line, &Case::name);
        return 0;
    }
    RunFacts facts{.shard = given.shard};
    if (given.shard) {
        std::vector<std::string> names;
        std::ranges::transform(suite, std::back_inserter(names), &Case::name);
        facts.suite = hash_of_names(std::move(names));
        facts.texts = hash_of_texts(suite);
        print_line(fmt::format("shard {}/{}: {} of {}", given.shard->index, given.shard->count, cases.size(),
                               counted(suite.size(), "scenario")));
    }
    clear_leftovers(cases);
    platform::catch_interruptions();
    const std::vector<Result> results = run_cases(cases, given);
    report(results, given, facts);
    // A shard may have nothing to run; whether the suite has is for `merge` to say.
    return cases.size() < suite.size() && count(results, Status::skipped) == cases.size()
               ? 0
               : exit_status(results);
}

int run_command(const RunArguments& given) {
    require_usable(given.options);
    return run_suite(with_test_runner_variables(given));
}

} // namespace

void add_run(Command program) {
    const Command command =
        program.add_command("run", "Render scenarios and compare them with their goldens");
    RunArguments& given = command.runs(run_command);
    given.add_suite(command);
    given.add_golden(command);
    add_device(command, given.options);
    add_hosting(command, given.options);
    command.flag("--list", given.list, "Print the scenarios' names and stop");
    given.reports.add_all(command);
    given.options.artifacts = "tapline-failures";
    command.path("--artifacts", "DIR", given.options.artifacts,
                 "The folder in which to save the audio of failed scenarios (default: tapline-failures)");
    command.flag("--mutate", given.mutate,
                 "Inject small faults, and fail each scenario that would not notice them");
    command.flag("--margins", given.margins, "Show the margin by which each tap passes its tolerance");
    command
        .flag("--suggest-tolerance", given.suggest_tolerance,
              "For each tap that differs from its golden, suggest a tolerance that would pass")
        .excludes({"--mutate"});
    command.flag("--watch", given.watch, "Run each scenario again whenever one of its files changes")
        .excludes({"--in-process"});
    const auto take_shard = [&given](const std::string& text) {
        given.shard = Shard::parse(text);
        return given.shard ? "" : "takes a part from 1 and the number of parts, as in 1/4";
    };
    command
        .value("--shard", "I/N", "Split the suite into N parts, and run only part I (counted from 1)",
               take_shard)
        .excludes({"--watch"});
    command.path("--timings", "FILE", given.timings,
                 "Balance the shards by the run times in this earlier JSON report");
}

} // namespace tapline::cli
