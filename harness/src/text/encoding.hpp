#pragma once

#include <filesystem>
#include <string>

namespace tapline::harness {

/// As UTF-8 without a byte-order mark, from that or from UTF-16. Bytes that are not UTF-8 are read as
/// Windows-1252.
std::string decoded(std::string bytes);

/// In one letter case, for any script and whatever the locale.
std::string folded(std::string_view text);

/// A file's text, decoded. Throws `file_unreadable`, also for one of over `most_bytes`.
std::string read_text(const std::filesystem::path& file, std::size_t most_bytes);

} // namespace tapline::harness
