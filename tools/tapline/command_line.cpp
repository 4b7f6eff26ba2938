#include "commands.hpp"
#include "completion.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/dsp/simd.hpp>
#include <tapline/version.hpp>

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <charconv>

namespace tapline {
namespace {

std::optional<std::int64_t> whole_number(const std::string& text, std::int64_t most) {
    std::int64_t value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool sound =
        error == std::errc{} && stop == text.data() + text.size() && value >= 1 && value <= most;
    return sound ? std::optional{value} : std::nullopt;
}

/// The command line's grammar, which fills in one `Options`.
class CommandLine {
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
        run.add_flag("--list", options_.list, "Print the scenarios' names and stop");
        add_path(run, "--junit", "FILE", options_.junit, "Write a JUnit XML report");
        add_path(run, "--json", "FILE", options_.json, "Write a JSON report");
        add_path(run, "--html", "DIR", options_.html, "Write a report to look at and listen to");
        add_path(run, "--artifacts", "DIR", options_.artifacts,
                 "Where a failure leaves its audio (default: tapline-failures)");
        run.add_flag("--mutate", options_.mutate,
                     "Fail each scenario that would pass with a small fault injected");
        run.add_flag("--watch", options_.watch, "Run each scenario again whenever one of its files changes")
            ->excludes("--in-process");

        CLI::App& update =
            add_suite_command("update", "Write the goldens that are missing or differ", update_command);
        add_golden_options(update);
        add_hosting_options(update);
        update.add_flag("--dry-run", options_.dry_run, "Say what would change, and write nothing");
        update
            .add_flag("--review", options_.review,
                      "Show each change with its diagnosis, and ask whether to take it")
            ->excludes("--dry-run");
        add_path(update, "--from", "DIR", options_.from,
                 "Take the audio that a failing run left there, without rendering");
        update.add_flag("--prune", options_.prune, "Remove goldens whose scenario is gone")
            ->excludes("--filter", "--tag", "--skip-tag", "--from", "--review");

        CLI::App& render =
            add_command("render", "Write one scenario's taps as WAV files, and its trace", render_command);
        add_paths(render, "FILE", "The scenario")->required()->expected(1);
        add_path(render, "-o,--out", "DIR", options_.out, "The folder to write into")->required();
        add_list(render, "--filter", "GLOB", options_.selection.filters, "Only these cases of a matrix");
        add_block_size(render);
        add_jobs(render, "threads");
        add_device_options(render);
        add_hosting_options(render);
        add_colour(render);

        add_suite_command("check", "Validate scenarios without rendering them", check_command);

        CLI::App& diff = add_command("diff", "Say how two audio files differ", diff_command);
        add_paths(diff, "FILE", "The golden, and then the actual audio")->required()->expected(2);
        add_path(diff, "--json", "FILE", options_.json, "Write the diagnosis as JSON");
        add_path(diff, "--html", "DIR", options_.html, "Write a report to look at and listen to");

        add_authoring_commands();

        CLI::App& conform = add_command(
            "conform", "Check a plugin or a unit for common faults, with no scenario", conform_command);
        conform.add_option("SPEC", options_.spec, "lv2:URI, lv2:BUNDLE, clap:PATH, vst3:PATH or unit:TYPE")
            ->required();
        add_subject_options(conform);
        add_list(conform, "--param", "NAME=VALUE", options_.parameters, "Set a parameter or a field");
        add_list(conform, "--check", "ID", options_.checks, "Only this check");
        add_path(conform, "-o,--out", "DIR", options_.out,
                 "Where to save a scenario for each failure (default: conform-failures)");
        add_path(conform, "--junit", "FILE", options_.junit, "Write a JUnit XML report");
        add_path(conform, "--json", "FILE", options_.json, "Write a JSON report");
        add_jobs(conform, "checks");
        add_timeout(conform, "How long one call into it may take (default: 10s)");
        add_colour(conform);

        CLI::App& nodes = add_command("nodes", "List the node types and their fields", nodes_command);
        nodes.add_option("TYPE", options_.types,
                         "Only these types, the components that match a pattern such as aufx:*:*, or a "
                         "plugin as for conform");
        add_subject_options(nodes);
        nodes.add_flag("--markdown", options_.markdown, "Print the reference page")->excludes("TYPE");

        CLI::App& devices = add_command("devices", "List the audio devices, or probe one", devices_command);
        CLI::Option* spec = devices.add_option("SPEC", options_.device,
                                               "A device, as for --device, or a scenario whose device it is");
        devices
            .add_option("--device-input", options_.device_input,
                        "Its capture side, to measure the round trip")
            ->type_name("NAME")
            ->needs(spec);
        devices
            .add_option("--duration", options_.duration,
                        "How long to run it (default: 5s, or 60s if simulated)")
            ->type_name("TIME")
            ->needs(spec);
        add_path(devices, "--save", "FILE", options_.save,
                 "Write its callback timing as a profile for the simulator")
            ->needs(spec);
        add_path(devices, "--json", "FILE", options_.json, "Write the figures as JSON")->needs(spec);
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
        if (chosen_ == nullptr) {
            fmt::print(stderr, "{}", app_.help());
            return wrong_call;
        }
        simd_path();
        if (!options_.device.empty() && !app_.got_subcommand("devices")) {
            options_.driving.device = parse_device(options_.device, options_.device_input);
        }
        return chosen_(options_);
    }

private:
    using Command = std::function<int(const Options&)>;

    void add_authoring_commands() {
        add_path(add_command("init", "Start a suite: a scenario, its golden and a CI workflow", init_command),
                 "DIR", "", options_.out, "Where (default: here)");
        add_list(add_command("schema", "Print the JSON Schema of scenarios, for an editor", schema_command),
                 "--module", "FILE", options_.modules, "A library of your own units");

        CLI::App& graph = add_command("graph", "Draw a scenario's graph", graph_command);
        add_paths(graph, "FILE", "The scenario")->required()->expected(1);
        graph.add_option("--format", options_.format, "dot (the default) or mermaid")
            ->check(CLI::IsMember({"dot", "mermaid"}));

        const auto print_script = [this](const Options& options) {
            Grammar grammar;
            for (const CLI::App* command : app_.get_subcommands({})) {
                for (const CLI::Option* option : command->get_options()) {
                    std::ranges::copy(option->get_lnames(), std::back_inserter(grammar[command->get_name()]));
                }
            }
            fmt::print("{}", completion_script(options.format, grammar));
            return 0;
        };
        add_command("completion", "Print a script that completes commands and options", print_script)
            .add_option("SHELL", options_.format, "bash, zsh or fish")
            ->required()
            ->check(CLI::IsMember({"bash", "zsh", "fish"}));
    }

    CLI::App& add_command(const std::string& name, const std::string& help, const Command& command) {
        names_.push_back(name);
        return *app_.add_subcommand(name, help)->callback([this, command] { chosen_ = command; });
    }

    CLI::App& add_suite_command(const std::string& name, const std::string& help, const Command& command) {
        CLI::App& app = add_command(name, help, command);
        add_paths(app, "PATH", "Scenario files, and folders to search (default: scenarios)");
        add_list(app, "--filter", "GLOB", options_.selection.filters,
                 "Only the scenarios whose name matches");
        add_list(app, "--tag", "TAG", options_.selection.tags, "Only the scenarios with this tag");
        add_list(app, "--skip-tag", "TAG", options_.selection.skipped_tags,
                 "None of the scenarios with this tag");
        add_jobs(app, "scenarios");
        add_colour(app);
        return app;
    }

    static void add_list(CLI::App& app, const std::string& name, const std::string& type,
                         std::vector<std::string>& list, const std::string& help) {
        app.add_option(name, list, help + "; may be repeated")->type_name(type)->allow_extra_args(false);
    }

    void add_subject_options(CLI::App& app) {
        add_list(app, "--module", "FILE", options_.modules, "A library of your own units");
        app.add_option("--id", options_.id, "Which plugin of a file or a bundle that holds several")
            ->type_name("ID");
    }

    void add_hosting_options(CLI::App& app) {
        app.add_flag_callback(
            "--in-process", [this] { options_.hosting.foreign_code = ForeignCode::in_process; },
            "Run plugins and modules in this process, as for a debugger");
        add_timeout(app,
                    "How long a render may take, and one call into foreign code (default: 60s for a call)");
    }

    void add_timeout(CLI::App& app, const std::string& help) {
        add_text(app, "--timeout", "TIME", help, [this](const std::string& text) {
            const bool is_bare = text.find_first_not_of("0123456789.") == std::string::npos;
            const auto time = std::get<Duration>(
                checked_value({.name = "--timeout", .kind = FieldKind::time}, is_bare ? text + "s" : text));
            const std::chrono::milliseconds limit{time.frames(SampleRate{1000}).count()};
            options_.driving.timeout = options_.hosting.isolation.patience = limit;
            return time.denominator() == 0 || time.in_beats() || limit.count() == 0
                       ? "takes a time such as 30s or 500ms"
                       : "";
        });
    }

    void add_jobs(CLI::App& app, const std::string& things) {
        add_text(app, "-j,--jobs", "N", "How many " + things + " to run at once (default: one a core)",
                 [this](const std::string& text) {
                     const std::optional<std::int64_t> jobs = whole_number(text, 1024);
                     options_.jobs = static_cast<std::size_t>(jobs.value_or(1));
                     return jobs ? "" : "takes 1 to 1024";
                 });
    }

    void add_golden_options(CLI::App& app) {
        add_text(app, "--golden", "DIR", "The folder that the goldens lie under",
                 [this](const std::string& text) {
                     options_.selection.golden_root = text;
                     return text.empty() ? "takes a folder" : "";
                 });
        add_block_size(app);
    }

    void add_device_options(CLI::App& app) {
        CLI::Option* device =
            app.add_option("--device", options_.device,
                           "manual, sim[:PROFILE], jack[:PORTS], jack:freewheel, alsa[:PCM] or pulse[:SINK]");
        app.add_option("--device-input", options_.device_input, "The capture side of a real device")
            ->type_name("NAME")
            ->needs(device->type_name("SPEC"));
    }

    void add_block_size(CLI::App& app) {
        add_text(app, "--block-size", "N|random", "Render in blocks of this size, whatever the scenario says",
                 [this](const std::string& text) {
                     options_.driving.random_blocks = lowercase(text) == "random";
                     options_.driving.block_size = whole_number(text, largest_block_size.count());
                     return options_.driving.random_blocks || options_.driving.block_size
                                ? ""
                                : fmt::format("takes 1 to {}, or random", largest_block_size.count());
                 });
    }

    void add_colour(CLI::App& app) {
        add_text(app, "--color", "WHEN", "auto, always or never", [this](const std::string& text) {
            const std::map<std::string, Colour> choices{
                {"auto", Colour::automatic}, {"always", Colour::always}, {"never", Colour::never}};
            options_.colour = choices.contains(text) ? choices.at(text) : Colour::automatic;
            return choices.contains(text) ? "" : "takes auto, always or never";
        });
    }

    CLI::Option* add_paths(CLI::App& app, const std::string& name, const std::string& help) {
        const auto store = [this](const std::vector<std::string>& paths) {
            options_.selection.paths.assign(paths.begin(), paths.end());
        };
        return app.add_option_function<std::vector<std::string>>(name, store, help)->type_name("");
    }

    static CLI::Option* add_path(CLI::App& app, const std::string& name, const std::string& type,
                                 std::filesystem::path& path, const std::string& help) {
        return add_text(app, name, type, help, [&path](const std::string& text) {
            path = text;
            return text.empty() ? "takes a path" : "";
        });
    }

    /// `take` stores the value, and returns what the option takes if this is not that.
    static CLI::Option* add_text(CLI::App& app, const std::string& name, const std::string& type,
                                 const std::string& help,
                                 const std::function<std::string(const std::string&)>& take) {
        const auto store = [name, take](const std::string& text) {
            if (const std::string problem = take(text); !problem.empty()) {
                throw CLI::ValidationError(fmt::format("{} {}, not '{}'", name, problem, text));
            }
        };
        return app.add_option_function<std::string>(name, store, help)->type_name(type);
    }

    CLI::App app_{"Renders audio graphs to the same bits everywhere, and checks them against goldens.",
                  "tapline"};
    Options options_;
    std::vector<std::string> names_;
    Command chosen_ = nullptr;
};

} // namespace

int run_command_line(int argc, char** argv) {
    return CommandLine().run(argc, argv);
}

} // namespace tapline
