#include "commands/commands.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

namespace tapline::cli {
namespace {

/// What may follow a command.
struct Words {
    std::vector<std::string> verbs;
    /// The long ones, without their dashes.
    std::set<std::string> options;
};

using Grammar = std::map<std::string, Words>;

Grammar grammar_of(const CLI::App& app) {
    Grammar grammar;
    for (const CLI::App* command : app.get_subcommands({})) {
        if (is_hidden(*command)) {
            continue;
        }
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

/// One shell's format strings: a line for a command's verbs, a line for its options, and the whole script.
struct Dialect {
    const char* verbs;
    const char* options;
    const char* between_options;
    const char* whole;
};

constexpr Dialect bash{"        {command}) words='{words}' ;;\n", "        {command}) words='--{words}' ;;\n",
                       " --",
                       R"(_tapline() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} words=
    if ((COMP_CWORD == 1)); then
        words='{commands} --help --version'
    elif [[ $word == -* ]]; then
        case ${{COMP_WORDS[1]}} in
{options}        esac
    elif ((COMP_CWORD == 2)); then
        case ${{COMP_WORDS[1]}} in
{verbs}        esac
    fi
    COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _tapline tapline
)"};

constexpr Dialect zsh{"        {command}) compadd -- {words} ;;\n",
                      "        {command}) compadd -- --{words} ;;\n", " --",
                      R"(#compdef tapline
_tapline() {{
    if ((CURRENT == 2)); then
        compadd -- {commands} --help --version
    elif [[ $PREFIX == -* ]]; then
        case $words[2] in
{options}        esac
    elif ((CURRENT == 3)); then
        case $words[2] in
{verbs}        *) _files ;;
        esac
    else
        _files
    fi
}}
if [[ $funcstack[1] == _tapline ]]; then _tapline "$@"; else compdef _tapline tapline; fi
)"};

constexpr Dialect fish{"complete -c tapline -n '__fish_prev_arg_in {command}' -f -a '{words}'\n",
                       "complete -c tapline -n '__fish_seen_subcommand_from {command}' -l {words}\n", " -l ",
                       "complete -c tapline -n __fish_use_subcommand -f -a '{commands}'\n{verbs}{options}"};

std::string completion_script(const std::string& shell, const Grammar& grammar) {
    const Dialect dialect =
        std::map<std::string, Dialect>{{"bash", bash}, {"zsh", zsh}, {"fish", fish}}.at(shell);
    std::string commands;
    std::string verbs;
    std::string options;
    for (const auto& [command, words] : grammar) {
        const auto line = [name = command](const char* form, const auto& list, const char* between) {
            return list.empty() ? ""
                                : fmt::format(fmt::runtime(form), fmt::arg("command", name),
                                              fmt::arg("words", fmt::to_string(fmt::join(list, between))));
        };
        commands += (commands.empty() ? "" : " ") + command;
        verbs += line(dialect.verbs, words.verbs, " ");
        options += line(dialect.options, words.options, dialect.between_options);
    }
    return fmt::format(fmt::runtime(dialect.whole), fmt::arg("commands", commands), fmt::arg("verbs", verbs),
                       fmt::arg("options", options));
}

} // namespace

void add_completion(Command program) {
    const Command command =
        program.add_command("completion", "Print a shell script that completes commands and options");
    const auto shell = std::make_shared<std::string>();
    command.runs([program, shell] {
        fmt::print("{}", completion_script(*shell, grammar_of(program.app())));
        return 0;
    });
    command.text("SHELL", "TEXT", *shell, "bash, zsh or fish").required().one_of({"bash", "zsh", "fish"});
}

} // namespace tapline::cli
