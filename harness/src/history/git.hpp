#pragma once

#include <string>
#include <vector>

namespace tapline::harness {

struct GitAnswer {
    /// What git printed, trimmed. It is empty if git failed.
    std::string text;
    /// Why git failed or could not be run. It is empty if the only reason is that there is no repository
    /// here.
    std::string refusal;
};

/// Runs git in the working folder.
GitAnswer ask_git(std::vector<std::string> arguments);

} // namespace tapline::harness
