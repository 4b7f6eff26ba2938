#pragma once

#include <map>
#include <string>
#include <vector>

namespace tapline {

/// Each command's long options.
using Grammar = std::map<std::string, std::vector<std::string>>;

/// For bash, zsh or fish.
std::string completion_script(const std::string& shell, const Grammar& grammar);

} // namespace tapline
