#pragma once

#include <tapline/core/time.hpp>

#include <span>
#include <string>
#include <string_view>

namespace tapline {

/// How to mend a name that is not known: "did you mean 'gain'?" if one is near, else the choices.
std::string suggest(std::string_view wrong, std::span<const std::string> known);

/// "1 frame", "2 frames"
std::string counted(FrameCount count, std::string_view noun);

/// Lowers ASCII letters alone, whatever the locale.
std::string lowercase(std::string_view text);

} // namespace tapline
