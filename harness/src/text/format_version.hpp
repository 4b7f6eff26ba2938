#pragma once

#include "text/map_reader.hpp"

namespace tapline {

/// Of scenarios, goldens and traces.
inline constexpr std::int64_t format_version = 1;

/// Reads the `tapline` key. True, with an error, if a later release wrote the file.
bool is_newer_format(MapReader& file, Diagnostics& diagnostics);

} // namespace tapline
