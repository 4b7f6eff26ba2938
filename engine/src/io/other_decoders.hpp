#pragma once

#include "io/container.hpp"
#include "io/spool.hpp"

namespace tapline {

/// For the files that libsndfile refuses or misreads. Each decodes a whole file, returns its rate and its
/// channels, and throws `file_unreadable` with a reason that does not name the file.
SF_INFO decode_with_libflac(const std::filesystem::path& path, const Spool& spool);
SF_INFO decode_with_libav(const std::filesystem::path& path, const Container& container, const Spool& spool,
                          bool& lossy);

/// Throws that the audio is damaged or cut short, unless it is sound.
void require_sound_audio(bool sound);

} // namespace tapline
