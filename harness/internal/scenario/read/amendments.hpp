#pragma once

#include <tapline/harness/keys.hpp>

#include <source_location>

namespace tapline::harness {

/// One value for each of a matrix's names, in the order written.
using MatrixValues = std::vector<std::pair<std::string, std::string>>;

/// Names a case, as in "rate=44100,q=2", with `_` for what a file's name cannot hold.
std::string name_of(const MatrixValues& values);

/// Top-level keys that a program lays over a scenario, and the call that gave them.
struct Addition {
    Keys keys;
    std::source_location where;
};

} // namespace tapline::harness
