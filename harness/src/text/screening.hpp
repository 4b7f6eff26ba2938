#pragma once

#include "text/diagnostics.hpp"

namespace tapline {

inline constexpr std::size_t largest_yaml = std::size_t{128} << 20U;
inline constexpr std::size_t deepest_yaml = 64;
inline constexpr std::size_t most_nodes = 100'000;

std::string too_deep_message();
std::string too_many_nodes_message();

/// One quick pass before parsing. It reports what git left in place of the text, and what is so far past a
/// limit that the parser would take seconds to find that out. Returns whether to go on.
bool passes_screening(std::string_view text, Diagnostics& diagnostics);

} // namespace tapline
