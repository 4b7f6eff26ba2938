#pragma once

#include <string>
#include <vector>

namespace tapline::harness {

struct GitAnswer {
    /// What it printed, trimmed. It is empty if it failed.
    std::string text;
    /// Git's own words, if it would not work in the repository that is here, or could not be run at all.
    std::string refusal;
};

/// Runs git in the working folder.
GitAnswer ask_git(std::vector<std::string> arguments);

} // namespace tapline::harness
