#pragma once

#include "text/map_reader.hpp"

namespace tapline::harness {

struct Key;

/// The version of the formats of scenarios, goldens, traces, reports and histories.
inline constexpr std::int64_t format_version = 1;

std::string newer_format_message(std::string_view version);

/// The `tapline` key, with which each of those files states its version.
Key format_version_key();

/// Reads the value of the `tapline` key, which may be null. Returns true, and reports an error, if a later
/// release wrote the file.
bool is_newer_format(const YamlNode* version, Diagnostics& diagnostics);
/// Requires the `tapline` key of a file, and reads it likewise.
bool is_newer_format(MapReader& file, Diagnostics& diagnostics);

} // namespace tapline::harness
