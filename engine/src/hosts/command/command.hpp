#pragma once

#include <tapline/unit/registry.hpp>

#include <string_view>

namespace tapline {

inline constexpr std::string_view command_type = "command";

/// Adds the unit that passes its whole input through another program.
void add_command(Registry& registry);

} // namespace tapline
