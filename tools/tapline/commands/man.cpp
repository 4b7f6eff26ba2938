#include "commands/commands.hpp"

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

std::string section_on(const CLI::App& command, const std::string& before) {
    std::string heading = before + " " + command.get_name();
    std::string text;
    for (const CLI::App* verb : command.get_subcommands({})) {
        text += section_on(*verb, heading);
    }
    if (!text.empty()) {
        return text;
    }
    for (const CLI::Option* option : command.get_options()) {
        if (option == command.get_help_ptr()) {
            continue;
        }
        const bool is_positional = option->get_positional();
        if (is_positional) {
            const std::string word = option->get_name() + (option->get_expected_max() > 2 ? "..." : "");
            heading += option->get_required() ? " " + word : " [" + word + "]";
        }
        text += fmt::format(
            ".TP\n\\fB{}\\fR {}\n{}.\n", in_roff(option->get_name(is_positional, !is_positional)),
            is_positional ? "" : in_roff(option->get_type_name()), in_roff(option->get_description()));
    }
    return fmt::format(".SS {}\n{}.\n{}", in_roff(heading), in_roff(command.get_description()), text);
}

/// Writes it in roff, from the commands' own help.
std::string man_page(const CLI::App& app) {
    std::string commands;
    for (const CLI::App* command : app.get_subcommands({})) {
        commands += is_hidden(*command) ? "" : section_on(*command, app.get_name());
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
The program that runs foreign code, if it is not beside this one.
.SH EXIT STATUS
0 if all passed, 1 if a test failed, and 2 if the input or the call was wrong.
.SH SEE ALSO
The manual, in \fIshare/doc/tapline\fR under the prefix that this is installed in.
)",
                       TAPLINE_VERSION, app.get_description(), commands);
}

} // namespace

void add_man(Command program) {
    program.add_command("man", "Print the manual page, in roff").runs([program] {
        fmt::print("{}", man_page(program.app()));
        return 0;
    });
}

} // namespace tapline::cli
