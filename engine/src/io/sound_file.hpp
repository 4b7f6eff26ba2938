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

/// Null if libsndfile does not take it. For raw samples, `info` must describe them; else it must be empty.
SoundFile read_sound_file(const FileBytes& bytes, SF_INFO& info);
/// Throws `file_unwritable`.
SoundFile write_sound_file(const std::filesystem::path& path, SF_INFO& info);

/// Whether the header promises more audio than the file holds. libsndfile opens such a file as a shorter one.
bool is_cut_short(SNDFILE* file);

/// Whether much of a file that was decoded to its end is unread. libsndfile stops an MP3 at its estimated
/// length.
bool stopped_early(const SoundFile& file);

/// Throws `file_unreadable` unless a regular file is there.
void require_file(const std::filesystem::path& path);

[[noreturn]] void throw_unreadable(const std::filesystem::path& path, std::string_view reason);
[[noreturn]] void throw_unwritable(const std::filesystem::path& path, std::string_view reason);

} // namespace tapline
