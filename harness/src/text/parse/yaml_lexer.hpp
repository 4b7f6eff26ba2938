#pragma once

#include "text/diagnostics.hpp"

#include <optional>

namespace tapline::harness {

inline constexpr std::size_t largest_yaml = std::size_t{128} << 20U;
inline constexpr std::size_t deepest_yaml = 64;
inline constexpr std::size_t most_nodes = 100'000;

std::string too_deep_message();
std::string too_many_nodes_message();

/// Makes one quick pass over the tokens before parsing, and respells the valid YAML that the parser would
/// refuse. Every line stays where it is. It returns nothing, and reports why, for a placeholder or a conflict
/// that git left, for a quote that is never closed, and for a file so far past a limit that the parser would
/// take seconds to notice.
std::optional<std::string> prepare_yaml(std::string text, Diagnostics& diagnostics);

/// Undoes the respelling in one scalar of the prepared text.
std::string as_written(std::string scalar, bool is_plain);

} // namespace tapline::harness
