#pragma once

#include "io/file_bytes.hpp"

namespace tapline {

/// Returns the file without the ID3, APE and Lyrics3 tags that taggers put around a file of any kind. A
/// decoder would take them for damage, and their bytes could hide that audio is missing.
FileBytes without_tags(FileBytes file);

/// Whether such a tag begins there, as between two files that were joined.
bool is_tag(const FileBytes& file, std::uint64_t at);

} // namespace tapline
