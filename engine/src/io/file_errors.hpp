#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace tapline {

/// Throws `file_unreadable`, with a message that names the file and blames the field `path`.
[[noreturn]] void throw_unreadable(const std::filesystem::path& path, std::string_view reason);
/// Throws `file_unwritable`, with a message that names the file.
[[noreturn]] void throw_unwritable(const std::filesystem::path& path, std::string_view reason);

/// Calls `throw_unreadable` unless a regular file is there, and it is no Git LFS pointer.
void require_file(const std::filesystem::path& path);

/// Throws `file_unreadable` with the bare reason, for code that sees only bytes. The reader adds the path.
[[noreturn]] void refuse_file(const std::string& reason);

// Each of these refuses the file, in the usual words for that fault, unless its condition holds.

void require_whole(bool whole);
void require_intact_audio(bool intact);
void require_one_format(bool unchanged);
void require_one_stream(bool alone);

} // namespace tapline
