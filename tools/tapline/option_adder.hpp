#pragma once

#include "commands.hpp"

#include <tapline/core/wording.hpp>

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include <charconv>

namespace tapline::harness {

inline std::optional<std::int64_t> whole_number(const std::string& text, std::int64_t most) {
    std::int64_t value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool sound =
        error == std::errc{} && stop == text.data() + text.size() && value >= 1 && value <= most;
    return sound ? std::optional{value} : std::nullopt;
}

/// The options that several commands have, and the kinds of value that options take.
class OptionAdder {
public:
    using Command = std::function<int(const Options&)>;

    /// What parsing fills in.
    Options options;
    Command chosen;

    CLI::App& add_verb(CLI::App& parent, const std::string& name, const std::string& help,
                       const Command& command) {
        return *parent.add_subcommand(name, help)->callback([this, command] { chosen = command; });
    }

    static void add_list(CLI::App& app, const std::string& name, const std::string& type,
                         std::vector<std::string>& list, const std::string& help) {
        app.add_option(name, list, help + "; may be repeated")->type_name(type)->allow_extra_args(false);
    }

    void add_selection(CLI::App& app) {
        add_paths(app, "PATH", "Scenario files, and folders to search (default: scenarios)");
        add_list(app, "--filter", "GLOB", options.selection.filters, "Only the scenarios whose name matches");
        add_list(app, "--tag", "TAG", options.selection.tags, "Only the scenarios with this tag");
        add_list(app, "--skip-tag", "TAG", options.selection.skipped_tags,
                 "None of the scenarios with this tag");
        add_colour(app);
    }

    void add_report_options(CLI::App& app) {
        add_path(app, "--junit", "FILE", options.junit, "Write a JUnit XML report");
        add_path(app, "--json", "FILE", options.json, "Write a JSON report");
        add_path(app, "--html", "DIR", options.html, "Write a report to look at and listen to");
    }

    void add_subject_options(CLI::App& app) {
        add_list(app, "--module", "FILE", options.modules, "A library of your own units");
        app.add_option("--id", options.id, "Which plugin of a file or a bundle that holds several")
            ->type_name("ID");
    }

    void add_hosting_options(CLI::App& app) {
        app.add_flag_callback(
            "--in-process", [this] { options.hosting.foreign_code = ForeignCode::in_process; },
            "Run plugins and modules in this process, as for a debugger");
        add_timeout(app,
                    "How long a render may take, and one call into foreign code (default: 60s for a call)");
    }

    static void add_time(CLI::App& app, const std::string& name, const std::string& help,
                         const std::function<void(std::chrono::milliseconds)>& store) {
        add_text(app, name, "TIME", help, [name, store](const std::string& text) {
            const bool is_bare = text.find_first_not_of("0123456789.") == std::string::npos;
            const auto time = std::get<Duration>(
                checked_value({.name = name, .kind = FieldKind::time}, is_bare ? text + "s" : text));
            const std::chrono::milliseconds length{time.frames(SampleRate{1000}).count()};
            store(length);
            return time.denominator() == 0 || time.in_beats() || length.count() == 0
                       ? "takes a time such as 30s or 500ms"
                       : "";
        });
    }

    void add_timeout(CLI::App& app, const std::string& help) {
        add_time(app, "--timeout", help, [this](std::chrono::milliseconds limit) {
            options.rendering.timeout = options.hosting.isolation.patience = limit;
        });
    }

    static CLI::Option* add_word(CLI::App& app, const std::string& name, const std::string& type,
                                 std::string& word, const std::string& help) {
        return add_text(app, name, type, help, [&word](const std::string& text) {
            word = text;
            return text.empty() ? "takes some text" : "";
        });
    }

    void add_jobs(CLI::App& app, const std::string& work) {
        add_text(app, "-j,--jobs", "N", "How many threads " + work + " (default: one a core)",
                 [this](const std::string& text) {
                     const std::optional<std::int64_t> jobs = whole_number(text, 1024);
                     options.jobs = static_cast<std::size_t>(jobs.value_or(1));
                     return jobs ? "" : "takes 1 to 1024";
                 });
    }

    void add_golden_options(CLI::App& app) {
        add_text(app, "--golden", "DIR", "The folder that the goldens lie under",
                 [this](const std::string& text) {
                     options.selection.golden_root = text;
                     return text.empty() ? "takes a folder" : "";
                 });
        add_block_size(app);
    }

    void add_device_options(CLI::App& app) {
        CLI::Option* device =
            app.add_option("--device", options.device,
                           "manual, sim[:PROFILE], jack[:PORTS], jack:freewheel, alsa[:PCM] or pulse[:SINK]");
        app.add_option("--device-input", options.device_input, "The capture side of a real device")
            ->type_name("NAME")
            ->needs(device->type_name("SPEC"));
    }

    void add_block_size(CLI::App& app) {
        add_text(app, "--block-size", "N|random", "Render in blocks of this size, whatever the scenario says",
                 [this](const std::string& text) {
                     options.rendering.random_blocks = lowercase(text) == "random";
                     options.rendering.block_size = whole_number(text, largest_block_size.count());
                     return options.rendering.random_blocks || options.rendering.block_size
                                ? ""
                                : fmt::format("takes 1 to {}, or random", largest_block_size.count());
                 });
    }

    void add_colour(CLI::App& app) {
        add_text(app, "--color", "WHEN", "auto, always or never", [this](const std::string& text) {
            const std::map<std::string, Colour> choices{
                {"auto", Colour::automatic}, {"always", Colour::always}, {"never", Colour::never}};
            options.colour = choices.contains(text) ? choices.at(text) : Colour::automatic;
            return choices.contains(text) ? "" : "takes auto, always or never";
        });
    }

    CLI::Option* add_paths(CLI::App& app, const std::string& name, const std::string& help) {
        const auto store = [this](const std::vector<std::string>& paths) {
            options.selection.paths.assign(paths.begin(), paths.end());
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
};

void add_history_commands(CLI::App& history, OptionAdder& adder);

} // namespace tapline::harness
