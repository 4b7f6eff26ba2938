#include "completion.hpp"

#include <fmt/format.h>

namespace tapline {

std::string completion_script(const std::string& shell, const Grammar& grammar) {
    std::string commands;
    std::string text;
    std::string verbs_text;
    for (const auto& [command, words] : grammar) {
        const auto& [verbs, options] = words;
        if (!verbs.empty()) {
            verbs_text += fmt::format(
                fmt::runtime(shell == "fish" ? "complete -c tapline -n '__fish_prev_arg_in {}' -f -a '{}'\n"
                                             : "    elif ((COMP_CWORD == 2)) && [[ ${{COMP_WORDS[1]}} == {} "
                                               "]]; then\n        words='{}'\n"),
                command, fmt::join(verbs, " "));
        }
        commands += (commands.empty() ? "" : " ") + command;
        text += shell == "fish"
                    ? fmt::format("complete -c tapline -n '__fish_seen_subcommand_from {}' -l {}\n", command,
                                  fmt::join(options, " -l "))
                    : fmt::format("        {}) words='--{}' ;;\n", command, fmt::join(options, " --"));
    }
    if (shell == "fish") {
        return fmt::format("complete -c tapline -n __fish_use_subcommand -f -a '{}'\n{}{}", commands,
                           verbs_text, text);
    }
    return fmt::format(R"({}_tapline() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} words=
    if ((COMP_CWORD == 1)); then
        words='{} --help --version'
{}    elif [[ $word == -* ]]; then
        case ${{COMP_WORDS[1]}} in
{}        esac
    fi
    COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _tapline tapline
)",
                       shell == "zsh" ? "autoload -U +X bashcompinit && bashcompinit\n" : "", commands,
                       verbs_text, text);
}

} // namespace tapline
