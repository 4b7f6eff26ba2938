#include "completion.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

/// Formats, each of which takes its shell's words by name.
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

} // namespace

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

} // namespace tapline::harness
