#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

namespace tapline::platform {

/// Owns an open file, folder, pipe or socket. Child processes do not inherit it unless `Launch` names it.
/// A `File` that could not be opened converts to false, and every operation on it fails.
class File {
public:
    enum class Access : std::uint8_t {
        read,
        /// Writes from the start, after creating or emptying the file.
        overwrite,
        /// Reads anywhere and writes at the end, after creating the file if need be.
        append
    };

    File() = default;
    /// Takes over a descriptor that is already open.
    explicit File(int descriptor) noexcept : descriptor_(descriptor) {}
    File(File&& other) noexcept : descriptor_(other.release()) {}
    File& operator=(File&& other) noexcept;
    ~File();

    /// Sets `error` if the file cannot be opened.
    static File open(const std::filesystem::path& path, Access access, std::error_code& error) noexcept;
    /// Makes an empty, nameless file in memory. The label shows only in the system's own listings.
    static File in_memory(const char* label) noexcept;
    /// Makes an empty, nameless file in the temporary folder.
    static File temporary();
    /// Opens the device that discards all that is written to it.
    static File null_device() noexcept;

    explicit operator bool() const noexcept { return descriptor_ >= 0; }
    int descriptor() const noexcept { return descriptor_; }
    /// Gives up the descriptor without closing it, for a library that takes it over.
    int release() noexcept { return std::exchange(descriptor_, -1); }
    /// Returns a second owner of the same open file.
    File duplicate() const noexcept;

    /// Returns the size in bytes, or 0 for what has none. Later writes go to the end.
    std::uint64_t size() const noexcept;
    /// Fills `bytes` from the offset `at`, and returns how many it read: fewer at the end of the file, and
    /// after a failure, which sets `error`. It does not allocate.
    std::size_t read_at(std::uint64_t at, std::span<std::byte> bytes, std::error_code& error) const noexcept;
    /// Writes in one call, so that appends from several processes do not mix. A write that is cut short
    /// counts as a full disk.
    std::error_code write(std::span<const std::byte> bytes) const noexcept;
    std::error_code write(std::string_view text) const noexcept {
        return write(std::as_bytes(std::span{text}));
    }
    /// Waits until what was written is on the disk.
    std::error_code sync() const noexcept;
    /// Sets disk space aside for these bytes, if it can, which makes writing them faster. The size stays as
    /// it is, and `truncate` gives back what lies past the end.
    void reserve(std::uint64_t at, std::uint64_t bytes) const noexcept;
    /// Cuts the file to this size, if it can.
    void truncate(std::uint64_t bytes) const noexcept;

    /// Waits for an exclusive lock, which lasts until the file is closed. It keeps out other threads and
    /// processes that lock the same file. On a file system without locks it does nothing.
    void lock() const noexcept;
    /// Takes that lock if it is free. Returns whether it did.
    bool try_lock() const noexcept;

private:
    int descriptor_ = -1;
};

/// Makes a new folder in the temporary folder, which only this user can enter. Returns its absolute path, or
/// an empty one on failure.
std::filesystem::path make_temporary_folder();

/// Swaps two folders in one step. Returns false if the file system cannot do that, as on some network and
/// container file systems. Any other failure also sets `error`.
bool swap_folders(const std::filesystem::path& one, const std::filesystem::path& other,
                  std::error_code& error) noexcept;

} // namespace tapline::platform
