#pragma once

#include "platform/file.hpp"

#include <bit>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

namespace tapline {

/// A range of bytes in an open file. Offsets count from the start of the range, and copies share the file.
class FileBytes {
public:
    /// Opens a whole file. Throws `file_unreadable` with the system's reason.
    explicit FileBytes(const std::filesystem::path& path);
    /// Takes over a whole file that is already open.
    explicit FileBytes(platform::File file);

    /// Copies the ranges, one after another, into a file in memory.
    static FileBytes joined(std::span<const FileBytes> parts);

    /// Returns a part of this range, clipped to it.
    FileBytes part(std::uint64_t at, std::uint64_t count = UINT64_MAX) const;
    /// Returns this range, extended to the end of the file.
    FileBytes to_end_of_file() const;

    std::uint64_t size() const { return size_; }
    bool holds(std::uint64_t at, std::uint64_t count) const { return at <= size_ && count <= size_ - at; }

    /// Returns how many bytes it has read. It does not allocate.
    std::size_t read(std::uint64_t at, void* memory, std::size_t count) const noexcept;

    /// These three read zeros past the end of the range.
    std::string text(std::uint64_t at, std::size_t count) const;
    bool has(std::uint64_t at, std::string_view mark) const { return text(at, mark.size()) == mark; }
    std::uint64_t number(std::uint64_t at, std::size_t count, std::endian order = std::endian::big) const;

    /// Returns the first offset of `mark` from `at` on, or else `size()`.
    std::uint64_t find(std::string_view mark, std::uint64_t at = 0) const;
    /// Returns the offset at which the trailing zeros begin, or else `size()`.
    std::uint64_t end_before_zeros() const;

private:
    /// Headers are read a few bytes at a time, so the file's first bytes are kept in memory.
    struct OpenFile {
        platform::File file;
        std::string head;
    };

    std::shared_ptr<const OpenFile> file_;
    std::uint64_t start_ = 0;
    std::uint64_t size_ = 0;
};

/// A read position in a `FileBytes`, for a decoding library that reads and seeks through callbacks.
struct ByteStream {
    FileBytes bytes;
    std::uint64_t position = 0;

    std::size_t read(void* memory, std::size_t count) noexcept;
    /// `from` is `SEEK_SET`, `SEEK_CUR` or `SEEK_END`. Returns the new position, or -1 if that would be
    /// negative.
    std::int64_t seek(std::int64_t offset, int from) noexcept;
};

} // namespace tapline
