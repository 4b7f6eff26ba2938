#pragma once

#include "text/diagnostics.hpp"

#include <optional>

namespace tapline::harness {

inline constexpr std::size_t largest_yaml = std::size_t{128} << 20U;
inline constexpr std::size_t deepest_yaml = 64;
inline constexpr std::size_t most_nodes = 100'000;

std::string too_deep_message();
std::string too_many_nodes_message();

/// One quick pass over the tokens before parsing. It respells the valid YAML that the parser would refuse,
/// and leaves every line where it is. It reports what git left in place of the text, a quote that would
/// swallow the rest, and what is so far past a limit that the parser would take seconds to find that out;
/// then it returns none.
std::optional<std::string> prepare_yaml(std::string text, Diagnostics& diagnostics);

/// A scalar of the prepared text, as it was written.
std::string as_written(std::string scalar, bool is_plain);

} // namespace tapline::harness
