#include "golden/store.hpp"

#include "golden/manifest.hpp"
#include "trace/record.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>

namespace tapline::harness {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throw_errno(const fs::path& path) {
    throw fs::filesystem_error("cannot write", path, {errno, std::generic_category()});
}

constexpr std::string_view stage_prefix = ".staging-";
/// A stage holds the golden. To move that file by file, it also gets the old manifest and a link to its
/// place.
constexpr const char* staged_name = "golden";
constexpr const char* destination_name = "destination";

int open_to_read(const fs::path& path) {
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        throw_errno(path);
    }
    return descriptor;
}

/// Keeps other threads and processes out until it is closed, on file systems that can.
int open_and_lock(const fs::path& folder) {
    const int descriptor = open_to_read(folder);
    while (::flock(descriptor, LOCK_EX) != 0 && errno == EINTR) {
    }
    return descriptor;
}

void write_through(const fs::path& path) {
    if (const FileDescriptor file(open_to_read(path)); ::fsync(file.get()) != 0 && errno != EINVAL) {
        throw_errno(path);
    }
}

/// The WAVs that the manifest names, and last the manifest.
std::vector<fs::path> own_files(const fs::path& folder) {
    std::vector<fs::path> files;
    const Manifest manifest = read_manifest(folder).manifest;
    for (const auto& [name, tap] : manifest.trace.taps) {
        // A manifest is anyone's text, so its names may not lead out of the folder.
        if (name.find('/') == std::string::npos && !manifest.hash_only.contains(name)) {
            files.push_back(tap_file(folder, name));
        }
    }
    files.push_back(folder / manifest_name);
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

/// False if the file system cannot, as some network and container ones.
bool swap_folders(const fs::path& a, const fs::path& b) {
    if (::renameat2(AT_FDCWD, a.c_str(), AT_FDCWD, b.c_str(), RENAME_EXCHANGE) == 0) {
        return true;
    }
    if (errno != EINVAL && errno != ENOSYS && errno != EXDEV) {
        throw_errno(b);
    }
    return false;
}

/// Completes a golden that has lost its manifest to this stage. It can be cut short and repeated.
void finish_move(const fs::path& stage) {
    const fs::path below = fs::read_symlink(stage / destination_name);
    const fs::path target = stage.parent_path() / below;
    if (below.is_relative() && std::ranges::count(below, "..") == 0 && !fs::exists(target / manifest_name)) {
        const std::vector<fs::path> files = own_files(stage / staged_name);
        for (const fs::path& old : own_files(stage)) {
            if (fs::exists(files.back()) &&
                std::ranges::count(files, old.filename(), &fs::path::filename) == 0) {
                fs::remove(target / old.filename());
            }
        }
        for (const fs::path& file : files) {
            std::error_code error;
            fs::rename(file, target / file.filename(), error);
            if (error && fs::exists(file)) {
                fs::copy_file(file, target / file.filename(), fs::copy_options::overwrite_existing);
            }
        }
    }
    fs::remove(stage / destination_name);
}

} // namespace

StagedGolden::StagedGolden(fs::path root) : root_(std::move(root)) {
    static std::atomic<unsigned> serial = 0;
    fs::create_directories(root_);
    const FileDescriptor lock(open_and_lock(root_));
    while (stage_.empty() || !fs::create_directory(stage_)) {
        stage_ = root_ / fmt::format("{}{}-{}", stage_prefix, ::getpid(), serial++);
    }
    claim_.reset(open_and_lock(stage_));
    fs::create_directory(folder());
}

StagedGolden::~StagedGolden() {
    if (std::error_code ignored; !fs::is_symlink(stage_ / destination_name, ignored)) {
        fs::remove_all(stage_, ignored);
    }
}

fs::path StagedGolden::folder() const {
    return stage_ / staged_name;
}

void StagedGolden::commit(const fs::path& target) {
    const fs::path staged = folder();
    for (const fs::directory_entry& entry : fs::directory_iterator(staged)) {
        write_through(entry);
    }
    const FileDescriptor lock(open_and_lock(root_));
    if (!fs::exists(target)) {
        fs::create_directories(target.parent_path());
        fs::rename(staged, target);
        return;
    }
    const std::vector<fs::path> replaced = own_files(target);
    for (const fs::directory_entry& entry : fs::directory_iterator(target)) {
        const fs::path kept = staged / entry.path().filename();
        if (std::ranges::count(replaced, entry.path()) == 0 && !fs::exists(kept)) {
            carry_over(entry.path(), kept);
        }
    }
    if (!swap_folders(staged, fs::canonical(target))) {
        // The manifest goes first and comes last, so the golden is briefly missing, but never mixed.
        if (fs::exists(target / manifest_name)) {
            fs::copy_file(target / manifest_name, stage_ / manifest_name);
        }
        fs::create_symlink(target.lexically_relative(root_), stage_ / destination_name);
        fs::remove(target / manifest_name);
        finish_move(stage_);
    }
}

void clear_leftovers(const fs::path& root) noexcept {
    std::error_code error;
    for (fs::directory_iterator entry(root, error); entry != end(entry); entry.increment(error)) {
        try {
            if (!entry->path().filename().native().starts_with(stage_prefix) || entry->is_symlink()) {
                continue;
            }
            const FileDescriptor lock(open_and_lock(root));
            if (const FileDescriptor claim(open_to_read(*entry));
                ::flock(claim.get(), LOCK_EX | LOCK_NB) == 0) {
                if (fs::is_symlink(entry->path() / destination_name)) {
                    finish_move(*entry);
                }
                fs::remove_all(*entry);
            }
        } catch (const std::exception&) {
            // It has just gone, or is not ours to remove.
            continue;
        }
    }
}

void remove_golden(const fs::path& root, const fs::path& folder) {
    const FileDescriptor lock(open_and_lock(root));
    for (const fs::path& file : own_files(folder)) {
        fs::remove(file);
    }
    for (fs::path empty = folder; empty != root && fs::exists(empty) && fs::is_empty(empty);
         empty = empty.parent_path()) {
        fs::remove(empty);
    }
}

} // namespace tapline::harness
