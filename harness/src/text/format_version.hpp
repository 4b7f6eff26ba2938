#pragma once

#include "text/map_reader.hpp"

namespace tapline::harness {

/// Of scenarios, goldens, traces, reports and histories.
inline constexpr std::int64_t format_version = 1;

std::string newer_format_message(std::string_view version);

/// Reads the `tapline` key. True, with an error, if a later release wrote the file.
bool is_newer_format(MapReader& file, Diagnostics& diagnostics);

} // namespace tapline::harness
