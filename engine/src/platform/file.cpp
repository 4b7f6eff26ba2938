#include "platform/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <tuple>

namespace tapline::platform {
namespace {

/// The C library replaces the Xs to make the name unique.
constexpr const char* temporary_name = "tapline-XXXXXX";

std::error_code last_error() noexcept {
    return {errno, std::generic_category()};
}

int open_flags(File::Access access) noexcept {
    switch (access) {
    case File::Access::overwrite: return O_WRONLY | O_CREAT | O_TRUNC;
    case File::Access::append: return O_RDWR | O_APPEND | O_CREAT;
    default: return O_RDONLY;
    }
}

} // namespace

File& File::operator=(File&& other) noexcept {
    const File earlier(std::exchange(descriptor_, other.release()));
    return *this;
}

File::~File() {
    if (descriptor_ >= 0) {
        ::close(descriptor_);
    }
}

File File::open(const std::filesystem::path& path, Access access, std::error_code& error) noexcept {
    File file(::open(path.c_str(), open_flags(access) | O_CLOEXEC, 0666));
    error = file ? std::error_code{} : last_error();
    return file;
}

File File::in_memory(const char* label) noexcept {
    return File(::memfd_create(label, MFD_CLOEXEC));
}

File File::temporary() {
    std::error_code no_folder;
    std::string name = std::filesystem::temp_directory_path(no_folder) / temporary_name;
    File file(no_folder ? -1 : ::mkostemp(name.data(), O_CLOEXEC));
    return file && ::unlink(name.c_str()) == 0 ? std::move(file) : File();
}

File File::null_device() noexcept {
    return File(::open("/dev/null", O_WRONLY | O_CLOEXEC));
}

File File::duplicate() const noexcept {
    return File(::fcntl(descriptor_, F_DUPFD_CLOEXEC, 0));
}

std::uint64_t File::size() const noexcept {
    return static_cast<std::uint64_t>(std::max<off_t>(::lseek(descriptor_, 0, SEEK_END), 0));
}

std::size_t File::read_at(std::uint64_t at, std::span<std::byte> bytes,
                          std::error_code& error) const noexcept {
    std::size_t done = 0;
    while (done < bytes.size()) {
        const ssize_t got =
            ::pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(at + done));
        if (got > 0) {
            done += static_cast<std::size_t>(got);
        } else if (got == 0) {
            break;
        } else if (errno != EINTR) {
            error = last_error();
            break;
        }
    }
    return done;
}

std::error_code File::write(std::span<const std::byte> bytes) const noexcept {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) {
        return last_error();
    }
    return written < std::ssize(bytes) ? make_error_code(std::errc::no_space_on_device) : std::error_code{};
}

std::error_code File::sync() const noexcept {
    return ::fsync(descriptor_) == 0 ? std::error_code{} : last_error();
}

void File::reserve(std::uint64_t at, std::uint64_t bytes) const noexcept {
    ::fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, static_cast<off_t>(at), static_cast<off_t>(bytes));
}

void File::truncate(std::uint64_t bytes) const noexcept {
    std::ignore = ::ftruncate(descriptor_, static_cast<off_t>(bytes));
}

void File::lock() const noexcept {
    while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) {
    }
}

bool File::try_lock() const noexcept {
    return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
}

std::filesystem::path make_temporary_folder() {
    std::error_code no_folder;
    std::string name =
        std::filesystem::absolute(std::filesystem::temp_directory_path(no_folder) / temporary_name);
    return no_folder || ::mkdtemp(name.data()) == nullptr ? "" : name;
}

bool swap_folders(const std::filesystem::path& one, const std::filesystem::path& other,
                  std::error_code& error) noexcept {
    if (::renameat2(AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), RENAME_EXCHANGE) == 0) {
        return true;
    }
    if (errno != EINVAL && errno != ENOSYS && errno != EXDEV) {
        error = last_error();
    }
    return false;
}

} // namespace tapline::platform
