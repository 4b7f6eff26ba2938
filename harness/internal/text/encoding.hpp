#pragma once

#include <filesystem>
#include <string>

namespace tapline::harness {

/// Converts UTF-8 or UTF-16 to UTF-8 without a byte-order mark. Bytes that are not valid UTF-8 are read as
/// Windows-1252.
std::string decoded(std::string bytes);

/// The text in one letter case, for comparing names. It works for any script, whatever the locale.
std::string folded(std::string_view text);

/// A file's text, decoded. Throws `file_unreadable`, also for one of over `most_bytes`.
std::string read_text(const std::filesystem::path& file, std::size_t most_bytes);

} // namespace tapline::harness
