#include "commands/commands.hpp"
#include "report/reference/markdown_table.hpp"

#include <tapline/version.hpp>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

namespace tapline::cli {
namespace {

std::string in_roff(std::string_view text) {
    std::string safe = "\\&";
    for (const char letter : text) {
        safe += letter == '-' ? "\\-" : std::string(1, letter);
    }
    return safe;
}

struct OptionHelp {
    /// Such as "--shard", and "I/N".
    std::string name;
    std::string value;
    std::string words;
};

struct CommandHelp {
    /// Such as "tapline history add", and " FILE...".
    std::string name;
    std::string arguments;
    std::string words;
    std::vector<OptionHelp> options;
};

CommandHelp help_of(const CLI::App& command, const std::string& name) {
    CommandHelp help{.name = name, .words = command.get_description()};
    for (const CLI::Option* option : command.get_options()) {
        if (option == command.get_help_ptr()) {
            continue;
        }
        const bool is_positional = option->get_positional();
        if (is_positional) {
            const int most = option->get_expected_max();
            std::string word = option->get_name() + (most > 2 ? "..." : "");
            word += most == 2 ? " " + word : "";
            help.arguments += option->get_required() ? " " + word : " [" + word + "]";
        }
        help.options.push_back({option->get_name(is_positional, !is_positional),
                                is_positional ? "" : option->get_type_name(), option->get_description()});
    }
    return help;
}

/// Returns every command that can be run below this one.
std::vector<CommandHelp> commands_in(const CLI::App& group, const std::string& name) {
    std::vector<CommandHelp> all;
    for (const CLI::App* command : group.get_subcommands({})) {
        if (!is_hidden(*command)) {
            std::ranges::move(commands_in(*command, name + " " + command->get_name()),
                              std::back_inserter(all));
        }
    }
    return all.empty() ? std::vector{help_of(group, name)} : all;
}

std::string markdown_page(const CLI::App& app) {
    std::string page = "# Commands and options\n\nThis page lists every command with its options. It is the "
                       "output of `tapline man --markdown`, and `tapline COMMAND --help`\n"
                       "prints the same words. [The command line](command-line.md) explains how scenarios "
                       "are selected, the exit status and the JSON.\n";
    for (const CommandHelp& command : commands_in(app, app.get_name())) {
        page += fmt::format("\n## {0}\n\n`{0}{1}`\n\n{2}.\n", command.name, command.arguments, command.words);
        std::vector<TableRow> rows;
        rows.reserve(command.options.size());
        for (const OptionHelp& option : command.options) {
            rows.push_back(
                {fmt::format("`{}{}{}`", option.name, option.value.empty() ? "" : " ", option.value),
                 option.words});
        }
        page += rows.empty() ? "" : "\n" + markdown_table({"argument", "meaning"}, rows);
    }
    return page;
}

std::string roff_page(const CLI::App& app) {
    std::string commands;
    for (const CommandHelp& command : commands_in(app, app.get_name())) {
        commands +=
            fmt::format(".SS {}\n{}.\n", in_roff(command.name + command.arguments), in_roff(command.words));
        for (const OptionHelp& option : command.options) {
            commands += fmt::format(".TP\n\\fB{}\\fR {}\n{}.\n", in_roff(option.name), in_roff(option.value),
                                    in_roff(option.words));
        }
    }
    return fmt::format(R"(.TH TAPLINE 1 "" "Tapline {}" "User Commands"
.SH NAME
tapline \- render audio graphs and check them against goldens
.SH SYNOPSIS
.B tapline
.I COMMAND
[\fIOPTION\fR]...
.SH DESCRIPTION
{}
Start with \fBtapline init\fR and \fBtapline run\fR.
.SH COMMANDS
{}.SH ENVIRONMENT
.TP
.B TAPLINE_PATH
Folders in which to look for modules and plugins, with colons between them.
.TP
.B TAPLINE_SIMD
Forces a code path: portable, avx2, avx512 or neon.
.TP
.B TAPLINE_HOST
The path of tapline-host, which runs plugins and modules, if it is not beside this program.
.SH EXIT STATUS
0 if all passed, 1 if a test failed, and 2 if the input or the call was wrong.
.SH SEE ALSO
The manual, in \fIshare/doc/tapline\fR under the prefix that this is installed in.
)",
                       TAPLINE_VERSION, app.get_description(), commands);
}

} // namespace

void add_man(Command program) {
    const Command command = program.add_command("man", "Print the manual page, in roff");
    const auto as_markdown = std::make_shared<bool>();
    command.flag("--markdown", *as_markdown, "Print the commands and their options in Markdown instead");
    command.runs([program, as_markdown] {
        fmt::print("{}", *as_markdown ? markdown_page(program.app()) : roff_page(program.app()));
        return 0;
    });
}

} // namespace tapline::cli
