#pragma once

#include <ctime>
#include <optional>
#include <string>

namespace tapline::platform {

/// Spells a time in UTC, as in `2026-01-31T12:00:00Z`. Returns an empty text if it is out of range.
std::string utc_text(std::time_t time);

/// Reads a time in one of `strptime`'s formats, as UTC unless it states a zone. Returns none unless the whole
/// text fits the format and the day exists.
std::optional<std::time_t> parse_time(const std::string& text, const char* format) noexcept;

} // namespace tapline::platform
