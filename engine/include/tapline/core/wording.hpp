#pragma once

/// \file
/// Pieces of error messages. Any thread may call these functions, but they allocate.

#include <tapline/core/time.hpp>

#include <span>
#include <string>
#include <string_view>

namespace tapline {

/// Advice for a name that is not known: "did you mean 'gain'?" if one is near, and else a list of the
/// choices.
std::string suggest(std::string_view wrong, std::span<const std::string> known);

/// A count with its noun, which takes an "s" unless the count is 1: "1 frame", "2 frames".
std::string counted(FrameCount count, std::string_view noun);

/// Returns the text with its ASCII letters in lower case, whatever the locale.
std::string lowercase(std::string_view text);

} // namespace tapline
