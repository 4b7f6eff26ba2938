#include "commands.hpp"
#include "completion.hpp"
#include "man_page.hpp"
#include "option_adder.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/dsp/simd.hpp>
#include <tapline/version.hpp>

#include <fmt/core.h>

namespace tapline::harness {
namespace {

Grammar grammar_of(const CLI::App& app) {
    Grammar grammar;
    for (const CLI::App* command : app.get_subcommands({})) {
        Words& words = grammar[command->get_name()];
        std::vector<const CLI::App*> parts = command->get_subcommands({});
        std::ranges::transform(parts, std::back_inserter(words.verbs), &CLI::App::get_name);
        parts.push_back(command);
        for (const CLI::App* part : parts) {
            for (const CLI::Option* option : part->get_options()) {
                words.options.insert(option->get_lnames().begin(), option->get_lnames().end());
            }
        }
    }
    return grammar;
}

/// The command line's grammar, which fills in one `Options`.
class CommandLine : OptionAdder {
public:
    CommandLine() {
        app_.set_version_flag("--version", "tapline " TAPLINE_VERSION);
        app_.require_subcommand(0, 1);
        app_.footer("Exit status: 0 all passed, 1 a test failed, 2 the input or the call was wrong.");

        CLI::App& run =
            add_suite_command("run", "Render scenarios and compare them with their goldens", run_command);
        add_golden_options(run);
        add_device_options(run);
        add_hosting_options(run);
        run.add_flag("--list", options.list, "Print the scenarios' names and stop");
        add_report_options(run);
        add_path(run, "--artifacts", "DIR", options.artifacts,
                 "Where a failure leaves its audio (default: tapline-failures)");
        run.add_flag("--mutate", options.mutate,
                     "Fail each scenario that would pass with a small fault injected");
        run.add_flag("--watch", options.watch, "Run each scenario again whenever one of its files changes")
            ->excludes("--in-process");
        CLI::Option* shard =
            add_text(run, "--shard", "I/N", "Only this part of the suite", [this](const std::string& text) {
                options.shard = Shard::parse(text);
                return options.shard ? "" : "takes a part from 1 and the number of parts, as in 1/4";
            });
        shard->excludes("--watch");
        add_path(run, "--timings", "FILE", options.timings, "Balance the shards by this earlier JSON report");

        CLI::App& merge = add_command("merge", "Join the results of shards", merge_command);
        add_paths(merge, "FILE", "What each shard's --json wrote")->required();
        add_report_options(merge);
        add_colour(merge);

        CLI::App& update =
            add_suite_command("update", "Write the goldens that are missing or differ", update_command);
        add_golden_options(update);
        add_hosting_options(update);
        update.add_flag("--dry-run", options.dry_run, "Say what would change, and write nothing");
        update
            .add_flag("--review", options.review,
                      "Show each change with its diagnosis, and ask whether to take it")
            ->excludes("--dry-run");
        add_path(update, "--from", "DIR", options.from,
                 "Take the audio that a failing run left there, without rendering");
        update.add_flag("--prune", options.prune, "Remove goldens whose scenario is gone")
            ->excludes("--filter", "--tag", "--skip-tag", "--from", "--review");

        CLI::App& render =
            add_command("render", "Write one scenario's taps as WAV files, and its trace", render_command);
        add_paths(render, "FILE", "The scenario")->required()->expected(1);
        add_path(render, "-o,--out", "DIR", options.out, "The folder to write into")->required();
        add_list(render, "--filter", "GLOB", options.selection.filters, "Only these cases of a matrix");
        add_block_size(render);
        add_jobs(render, "share the render");
        add_device_options(render);
        add_hosting_options(render);
        add_colour(render);

        add_suite_command("check", "Validate scenarios without rendering them", check_command);

        CLI::App& diff = add_command("diff", "Say how two audio files differ", diff_command);
        add_paths(diff, "FILE", "The golden, and then the actual audio")->required()->expected(2);
        add_path(diff, "--json", "FILE", options.json, "Write the diagnosis as JSON");
        add_path(diff, "--html", "DIR", options.html, "Write a report to look at and listen to");

        add_authoring_commands();
        add_bench_command();
        names_.emplace_back("history");
        add_history_commands(
            *app_.add_subcommand("history", "Record benchmarks by commit, and find regressions"), *this);

        CLI::App& conform = add_command(
            "conform", "Check a plugin or a unit for common faults, with no scenario", conform_command);
        conform.add_option("SPEC", options.spec, "lv2:URI, lv2:BUNDLE, clap:PATH, vst3:PATH or unit:TYPE")
            ->required();
        add_subject_options(conform);
        add_list(conform, "--param", "NAME=VALUE", options.parameters, "Set a parameter or a field");
        add_list(conform, "--check", "ID", options.checks, "Only this check");
        add_path(conform, "-o,--out", "DIR", options.out,
                 "Where to save a scenario for each failure (default: conform-failures)");
        add_path(conform, "--junit", "FILE", options.junit, "Write a JUnit XML report");
        add_path(conform, "--json", "FILE", options.json, "Write a JSON report");
        add_jobs(conform, "share the checks");
        add_timeout(conform, "How long one call into it may take (default: 10s)");
        add_colour(conform);

        CLI::App& nodes = add_command("nodes", "List the node types and their fields", nodes_command);
        nodes.add_option("TYPE", options.types,
                         "Only these types, the components that match a pattern such as aufx:*:*, or a "
                         "plugin as for conform");
        add_subject_options(nodes);
        nodes.add_flag("--markdown", options.markdown, "Print the reference page")->excludes("TYPE");

        CLI::App& devices = add_command("devices", "List the audio devices, or probe one", devices_command);
        CLI::Option* spec = devices.add_option("SPEC", options.device,
                                               "A device, as for --device, or a scenario whose device it is");
        devices
            .add_option("--device-input", options.device_input, "Its capture side, to measure the round trip")
            ->type_name("NAME")
            ->needs(spec);
        devices
            .add_option("--duration", options.duration,
                        "How long to run it (default: 5s, or 60s if simulated)")
            ->type_name("TIME")
            ->needs(spec);
        add_path(devices, "--save", "FILE", options.save,
                 "Write its callback timing as a profile for the simulator")
            ->needs(spec);
        add_path(devices, "--json", "FILE", options.json, "Write the figures as JSON")->needs(spec);
    }

    int run(int argc, char** argv) {
        if (argc > 1 && argv[1][0] != '-' && std::ranges::count(names_, argv[1]) == 0) {
            throw std::runtime_error(
                fmt::format("unknown command '{}'; {}", argv[1], suggest(argv[1], names_)));
        }
        try {
            app_.parse(argc, argv);
        } catch (const CLI::Success& request) {
            return app_.exit(request);
        } catch (const CLI::ParseError& error) {
            throw std::runtime_error(
                fmt::format("{}; see `tapline{} --help`", error.what(),
                            argc > 1 && argv[1][0] != '-' ? std::string{" "} + argv[1] : ""));
        }
        if (chosen == nullptr) {
            fmt::print(stderr, "{}", app_.help());
            return wrong_call;
        }
        simd_path();
        if (!options.device.empty() && !app_.got_subcommand("devices")) {
            options.rendering.device = parse_device(options.device, options.device_input);
        }
        return chosen(options);
    }

private:
    void add_authoring_commands() {
        add_path(add_command("init", "Start a suite: a scenario, its golden and a CI workflow", init_command),
                 "DIR", "", options.out, "Where (default: here)");
        add_list(add_command("schema", "Print the JSON Schema of scenarios, for an editor", schema_command),
                 "--module", "FILE", options.modules, "A library of your own units");

        CLI::App& graph = add_command("graph", "Draw a scenario's graph", graph_command);
        add_paths(graph, "FILE", "The scenario")->required()->expected(1);
        graph.add_option("--format", options.format, "dot (the default) or mermaid")
            ->check(CLI::IsMember({"dot", "mermaid"}));

        const auto print_script = [this](const Options& /*same*/) {
            fmt::print("{}", completion_script(options.format, grammar_of(app_)));
            return 0;
        };
        add_command("man", "Print the manual page, in roff", [this](const Options& /*none*/) {
            fmt::print("{}", man_page(app_));
            return 0;
        });
        add_command("completion", "Print a script that completes commands and options", print_script)
            .add_option("SHELL", options.format, "bash, zsh or fish")
            ->required()
            ->check(CLI::IsMember({"bash", "zsh", "fish"}));
    }

    void add_bench_command() {
        CLI::App& bench =
            add_command("bench", "Time scenarios, and hold them to their budgets", bench_command);
        add_selection(bench);
        add_path(bench, "-o,--out", "FILE", options.out, "Write Google Benchmark's JSON");
        add_path(bench, "--baseline", "PATH", options.baseline,
                 "Compare with another build of the module or plugin, or a folder of them");
        add_text(bench, "--repetitions", "N",
                 "How often, each in a new process (default: 5, or 10 with --baseline)",
                 [this](const std::string& text) {
                     options.repetitions = whole_number(text, 500);
                     return options.repetitions ? "" : "takes 1 to 500";
                 });
        add_time(bench, "--min-time", "How long each goes on rendering (default: 100ms)",
                 [this](std::chrono::milliseconds time) { options.least_time = time; });
        add_block_size(bench);
        add_timeout(bench, "How long one render may take (default: 60s)");
    }

    CLI::App& add_command(const std::string& name, const std::string& help, const Command& command) {
        names_.push_back(name);
        return add_verb(app_, name, help, command);
    }

    CLI::App& add_suite_command(const std::string& name, const std::string& help, const Command& command) {
        CLI::App& app = add_command(name, help, command);
        add_selection(app);
        add_jobs(app, "share the scenarios");
        return app;
    }

    CLI::App app_{"Renders audio graphs to the same bits everywhere, and checks them against goldens.",
                  "tapline"};
    std::vector<std::string> names_;
};

} // namespace

int run_command_line(int argc, char** argv) {
    return CommandLine().run(argc, argv);
}

} // namespace tapline::harness
