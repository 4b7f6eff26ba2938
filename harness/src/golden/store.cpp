#include "golden/store.hpp"

#include "golden/manifest.hpp"
#include "trace/record.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>

namespace tapline {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throw_errno(const fs::path& path) {
    throw fs::filesystem_error("cannot write", path, {errno, std::generic_category()});
}

class OpenFile {
public:
    explicit OpenFile(fs::path path)
        : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
        if (descriptor_ < 0) {
            throw_errno(path_);
        }
    }
    OpenFile(const OpenFile&) = delete;
    OpenFile& operator=(const OpenFile&) = delete;
    ~OpenFile() { ::close(descriptor_); }

    /// Keeps other threads and processes out until it closes, on file systems that can.
    void lock() const {
        while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) {
        }
    }

    void sync() const {
        if (::fsync(descriptor_) != 0 && errno != EINVAL) {
            throw_errno(path_);
        }
    }

private:
    fs::path path_;
    int descriptor_;
};

/// The manifest and the WAVs that it names.
std::set<fs::path> own_files(const fs::path& folder) {
    std::set<fs::path> files{folder / manifest_name};
    const Manifest manifest = read_manifest(folder).manifest;
    for (const auto& [name, tap] : manifest.trace.taps) {
        // A manifest is anyone's text, so its names may not lead out of the folder.
        if (name.find('/') == std::string::npos && !manifest.hash_only.contains(name)) {
            files.insert(tap_file(folder, name));
        }
    }
    return files;
}

void carry_over(const fs::path& from, const fs::path& to) {
    constexpr auto options = fs::copy_options::recursive | fs::copy_options::copy_symlinks;
    std::error_code no_links;
    fs::copy(from, to, options | fs::copy_options::create_hard_links, no_links);
    if (no_links) {
        fs::remove_all(to);
        fs::copy(from, to, options);
    }
}

void exchange(const fs::path& a, const fs::path& b) {
    if (::renameat2(AT_FDCWD, a.c_str(), AT_FDCWD, b.c_str(), RENAME_EXCHANGE) == 0) {
        return;
    }
    if (errno != EINVAL && errno != ENOSYS && errno != EXDEV) {
        throw_errno(b);
    }
    // Some network and container file systems cannot swap. There the golden is briefly absent, never mixed.
    const fs::path aside = a.string() + "-old";
    std::error_code lower_layer;
    fs::rename(b, aside, lower_layer);
    if (lower_layer) {
        fs::copy(b, aside, fs::copy_options::recursive | fs::copy_options::copy_symlinks);
        fs::remove(b / manifest_name);
        fs::remove_all(b);
    }
    fs::rename(a, b);
    fs::rename(aside, a);
}

} // namespace

StagedGolden::StagedGolden(fs::path root) : root_(std::move(root)) {
    static std::atomic<unsigned> serial = 0;
    fs::create_directories(root_);
    while (folder_.empty() || !fs::create_directory(folder_)) {
        folder_ = root_ / fmt::format(".staging-{}-{}", ::getpid(), serial++);
    }
}

StagedGolden::~StagedGolden() {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
}

void StagedGolden::commit(const fs::path& target) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
        OpenFile(entry.path()).sync();
    }
    const OpenFile root(root_);
    root.lock();
    if (!fs::exists(target)) {
        fs::create_directories(target.parent_path());
        fs::rename(folder_, target);
        return;
    }
    const std::set<fs::path> replaced = own_files(target);
    for (const fs::directory_entry& entry : fs::directory_iterator(target)) {
        const fs::path kept = folder_ / entry.path().filename();
        if (!replaced.contains(entry.path()) && !fs::exists(kept)) {
            carry_over(entry.path(), kept);
        }
    }
    exchange(folder_, fs::canonical(target));
}

void remove_golden(const fs::path& root, const fs::path& folder) {
    const OpenFile lock(root);
    lock.lock();
    for (const fs::path& file : own_files(folder)) {
        fs::remove(file);
    }
    for (fs::path empty = folder; empty != root && fs::is_empty(empty); empty = empty.parent_path()) {
        fs::remove(empty);
    }
}

} // namespace tapline
