#include "commands.hpp"
#include "report/ci/merged.hpp"
#include "report/files.hpp"
#include "run/jobs.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <thread>
#include <utility>

namespace tapline::harness {
namespace {

std::vector<Result> run_cases(const std::vector<Case>& cases, const Options& options) {
    Terminal terminal(options.colour, cases.size());
    const auto job = [&](const Case& scenario) {
        Result result =
            options.mutate
                ? mutate_case(scenario, options.hosting, options.rendering_for(cases.size()))
                : run_case(scenario, options.hosting, options.rendering_for(cases.size()), options.artifacts);
        // Only a page needs the traces, which may be large.
        if (result.evidence && options.html.empty()) {
            result.evidence = std::make_shared<Evidence>(Evidence{.blame = result.evidence->blame});
        }
        return result;
    };
    return run_all(cases, options.jobs, job, [&](const Result& result) { terminal.show(result); });
}

void report(const std::vector<Result>& results, const Options& options, RunFacts facts = {}) {
    Terminal(options.colour, 0).summarise(results, {Status::passed, Status::failed});
    if (!options.json.empty()) {
        facts.html = options.html.empty()
                         ? ""
                         : std::filesystem::proximate(std::filesystem::absolute(options.html),
                                                      std::filesystem::absolute(options.json).parent_path());
        write_file(options.json, [&](std::ostream& out) { write_json_report(results, facts, out); });
    }
    if (!options.junit.empty()) {
        write_file(options.junit, [&](std::ostream& out) { write_junit_report(results, out); });
    }
    if (!options.html.empty()) {
        write_html_report(results, options.html);
        print_line("the report is " + (options.html / "index.html").string());
    }
    if (environment("GITHUB_ACTIONS") == "true") {
        write_github_annotations(results, std::cout);
        std::ofstream summary(std::filesystem::path{environment("GITHUB_STEP_SUMMARY")}, std::ios::app);
        write_github_summary(results, summary);
    }
}

using Stamp = std::pair<std::filesystem::file_time_type, std::uintmax_t>;
using Stamps = std::map<std::filesystem::path, Stamp>;

/// A folder, such as a plugin's bundle, stands for all that it holds.
Stamps stamps_of(std::vector<std::filesystem::path> files) {
    Stamps stamps;
    std::error_code absent;
    for (std::size_t index = 0, named = files.size(); index < files.size(); ++index) {
        stamps[files[index]] = {std::filesystem::last_write_time(files[index], absent),
                                std::filesystem::file_size(files[index], absent)};
        for (std::filesystem::recursive_directory_iterator entry(index < named ? files[index] : "", absent);
             entry != end(entry); entry.increment(absent)) {
            files.push_back(entry->path());
        }
    }
    return stamps;
}

/// Runs each scenario again whenever something that it was made from has changed.
class Watcher {
public:
    explicit Watcher(const Options& options) : options_(options) {}

    void look() {
        const std::vector<Case> cases = require_cases(options_.selection);
        std::vector<Case> changed;
        std::map<std::filesystem::path, Watched> now;
        for (const Case& scenario : cases) {
            Watched& watched = now[scenario.golden] = watched_[scenario.golden];
            if (const Stamps stamps = stamps_of(files_of(scenario, watched.inputs));
                std::exchange(watched.stamps, stamps) != stamps) {
                changed.push_back(scenario);
            }
        }
        if (std::exchange(watched_, std::move(now)).size() == cases.size() && changed.empty()) {
            return;
        }
        clear_reports(options_);
        for (Result& result : run_cases(changed, options_)) {
            Watched& watched = watched_[result.scenario.golden];
            watched.inputs = result.status == Status::error ? watched.inputs : result.inputs;
            // What changed during the run keeps its stamp from before, and so runs again.
            Stamps stamps = stamps_of(files_of(result.scenario, watched.inputs));
            for (auto& [file, stamp] : stamps) {
                stamp = watched.stamps.try_emplace(file, stamp).first->second;
            }
            watched.stamps = std::move(stamps);
            watched.result = std::move(result);
        }
        std::vector<Result> results;
        std::ranges::transform(cases, std::back_inserter(results),
                               [&](const Case& scenario) { return watched_[scenario.golden].result; });
        report(results, options_);
        print_line("watching for changes; stop with Ctrl-C");
    }

private:
    struct Watched {
        Result result;
        std::vector<std::filesystem::path> inputs;
        Stamps stamps;
    };

    static std::vector<std::filesystem::path> files_of(const Case& scenario,
                                                       std::vector<std::filesystem::path> inputs) {
        inputs.insert(inputs.end(), {scenario.file, scenario.golden / "golden.yaml"});
        return inputs;
    }

    const Options& options_;
    /// By golden, which is each case's own.
    std::map<std::filesystem::path, Watched> watched_;
};

[[noreturn]] void watch(const Options& options) {
    Watcher watcher(options);
    watcher.look();
    for (std::string last_error; true;) {
        std::this_thread::sleep_for(std::chrono::milliseconds{200});
        try {
            watcher.look();
            last_error.clear();
        } catch (const std::exception& error) {
            if (std::exchange(last_error, explain(error)) != explain(error)) {
                print_error_line("tapline: error: " + last_error);
            }
        }
    }
}

/// Bazel says where it wants JUnit, and is told that its shards are understood.
Options as_the_runner_asks(Options options) {
    if (!options.shard && !options.watch) {
        options.shard = Shard::from_environment(options.selection);
        if (const std::string_view status = environment("TEST_SHARD_STATUS_FILE");
            options.shard && !status.empty()) {
            write_file(status, [](std::ostream&) {});
        }
    }
    if (options.junit.empty()) {
        options.junit = environment("XML_OUTPUT_FILE");
    }
    return options;
}

int run_suite(const Options& options) {
    // They may be in the very report that this run replaces.
    const Durations durations = options.timings.empty() ? Durations{} : read_durations(options.timings);
    if (!options.list) {
        clear_reports(options);
    }
    if (options.watch && !options.list) {
        watch(options);
    }
    const std::vector<Case> suite = require_cases(options.selection);
    const std::vector<Case> cases = options.shard ? cases_in(*options.shard, suite, durations) : suite;
    if (options.list) {
        std::ranges::for_each(cases, print_line, &Case::name);
        return 0;
    }
    RunFacts facts{.shard = options.shard};
    if (options.shard) {
        std::vector<std::string> names;
        std::ranges::transform(suite, std::back_inserter(names), &Case::name);
        facts.suite = hash_of_names(std::move(names));
        facts.texts = hash_of_texts(suite);
        print_line(fmt::format("shard {}/{}: {} of {}", options.shard->index, options.shard->count,
                               cases.size(), counted(suite.size(), "scenario")));
    }
    clear_leftovers(cases);
    catch_interruptions();
    const std::vector<Result> results = run_cases(cases, options);
    report(results, options, facts);
    // A shard may have nothing to run; whether the suite has is for `merge` to say.
    return cases.size() < suite.size() && count(results, Status::skipped) == cases.size()
               ? 0
               : exit_status(results);
}

} // namespace

int run_command(const Options& options) {
    return run_suite(as_the_runner_asks(options));
}

} // namespace tapline::harness
