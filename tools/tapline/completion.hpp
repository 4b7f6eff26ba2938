#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace tapline::harness {

/// What may follow a command.
struct Words {
    std::vector<std::string> verbs;
    /// The long ones, without their dashes.
    std::set<std::string> options;
};

using Grammar = std::map<std::string, Words>;

/// For bash, zsh or fish.
std::string completion_script(const std::string& shell, const Grammar& grammar);

} // namespace tapline::harness
