#pragma once

#include "platform/file_descriptor.hpp"

#include <bit>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

namespace tapline {

/// A stretch of an open file, read at any place. Places count from the start of the stretch.
class FileBytes {
public:
    /// The whole file. Throws `file_unreadable` with the system's reason.
    explicit FileBytes(const std::filesystem::path& path);
    /// The whole of a file that is already open. It takes over the descriptor.
    explicit FileBytes(int descriptor);

    /// A copy of the stretches, one after another, in a nameless file.
    static FileBytes joined(std::span<const FileBytes> parts);

    /// Cut to what this stretch holds.
    FileBytes part(std::uint64_t at, std::uint64_t count = UINT64_MAX) const;
    /// From this stretch's start to the end of the file.
    FileBytes to_end_of_file() const;

    std::uint64_t size() const { return size_; }
    bool holds(std::uint64_t at, std::uint64_t count) const { return at <= size_ && count <= size_ - at; }

    /// Returns how many bytes it has read. It does not allocate.
    std::size_t read(std::uint64_t at, void* memory, std::size_t count) const noexcept;

    /// These three see zeros past the end.
    std::string text(std::uint64_t at, std::size_t count) const;
    bool has(std::uint64_t at, std::string_view mark) const { return text(at, mark.size()) == mark; }
    std::uint64_t number(std::uint64_t at, std::size_t count, std::endian order = std::endian::big) const;

    /// The first place of a mark from `at` on, or else `size()`.
    std::uint64_t find(std::string_view mark, std::uint64_t at = 0) const;
    /// Where the zeros at the end begin, or else `size()`.
    std::uint64_t end_before_zeros() const;

private:
    std::shared_ptr<FileDescriptor> file_;
    std::uint64_t start_ = 0;
    std::uint64_t size_ = 0;
};

/// A place in a `FileBytes`, for a decoding library that reads and seeks through callbacks.
struct ByteStream {
    FileBytes bytes;
    std::uint64_t position = 0;

    std::size_t read(void* memory, std::size_t count) noexcept;
    /// Takes what `lseek` does, and returns the new place or -1.
    std::int64_t seek(std::int64_t offset, int from) noexcept;
};

} // namespace tapline
