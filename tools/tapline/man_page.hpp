#pragma once

#include <CLI/CLI.hpp>

namespace tapline::harness {

/// In roff, from the commands' own help.
std::string man_page(const CLI::App& app);

} // namespace tapline::harness
