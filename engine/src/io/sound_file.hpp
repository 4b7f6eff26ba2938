#pragma once

#include "io/file_bytes.hpp"

#include <sndfile.h>

#include <filesystem>
#include <memory>

namespace tapline {

struct CloseSoundFile {
    /// What libsndfile reads through. It is null for a file that is written.
    std::shared_ptr<ByteStream> source;

    void operator()(SNDFILE* file) const { sf_close(file); }
};

using SoundFile = std::unique_ptr<SNDFILE, CloseSoundFile>;

/// Opens the bytes and fills in `info`, or returns null if libsndfile refuses them. For raw samples `info`
/// must describe them, and else it must be empty.
SoundFile read_sound_file(const FileBytes& bytes, SF_INFO& info);
/// Creates a file in the format of `info`. Throws `file_unwritable`.
SoundFile write_sound_file(const std::filesystem::path& path, SF_INFO& info);

/// Whether the header promises more audio than the file holds. libsndfile opens such a file as a shorter one.
bool is_cut_short(SNDFILE* file);

/// Whether much of a file that was decoded to its end is unread. libsndfile stops an MP3 at its estimated
/// length.
bool stopped_early(const SoundFile& file);

} // namespace tapline
