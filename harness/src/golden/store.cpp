#include "golden/store.hpp"

#include "golden/manifest.hpp"
#include "golden/stored/node_hashes.hpp"
#include "golden/stored/tap_files.hpp"
#include "platform/process.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

namespace tapline::harness {
namespace {

namespace fs = std::filesystem;

void require_written(const fs::path& path, std::error_code error) {
    if (error) {
        throw fs::filesystem_error("cannot write", path, error);
    }
}

constexpr std::string_view stage_prefix = ".staging-";
/// A stage is a hidden folder that holds the new golden. Where folders cannot be swapped, it also gets the
/// old manifest and a link to the destination, so that another process can finish a move that was cut short.
constexpr const char* staged_name = "golden";
constexpr const char* destination_name = "destination";

platform::File open_to_read(const fs::path& path) {
    std::error_code error;
    platform::File file = platform::File::open(path, platform::File::Access::read, error);
    require_written(path, error);
    return file;
}

/// Keeps other threads and processes out of the folder for as long as the result lives.
platform::File lock_folder(const fs::path& folder) {
    platform::File file = open_to_read(folder);
    file.lock();
    return file;
}

void flush_to_disk(const fs::path& path) {
    // A file system that cannot flush reports an invalid argument.
    if (const std::error_code error = open_to_read(path).sync(); error != std::errc::invalid_argument) {
        require_written(path, error);
    }
}

/// Returns a golden's files: those of the taps that its manifest names, the nodes' hashes, and last the
/// manifest.
std::vector<fs::path> own_files(const fs::path& folder) {
    std::vector<fs::path> files;
    const Manifest manifest = read_manifest(folder).manifest;
    for (const auto& [name, store] : manifest.stores) {
        // Anyone may have written the manifest, so a name that leads out of the folder is ignored.
        if (name.find('/') == std::string::npos && store != Store::hash) {
            files.push_back(stored_file(folder, name, store));
        }
    }
    files.push_back(folder / node_hashes_name);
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

/// Returns false if the file system cannot swap two folders.
bool swap_into_place(const fs::path& staged, const fs::path& target) {
    std::error_code error;
    const bool was_swapped = platform::swap_folders(staged, target, error);
    require_written(target, error);
    return was_swapped;
}

/// Moves the staged files one by one into a destination whose manifest has been removed. It is safe to repeat
/// after being cut short.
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
    const platform::File lock = lock_folder(root_);
    while (stage_.empty() || !fs::create_directory(stage_)) {
        stage_ = root_ / fmt::format("{}{}-{}", stage_prefix, platform::process_id(), serial++);
    }
    claim_ = lock_folder(stage_);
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
        flush_to_disk(entry);
    }
    const platform::File lock = lock_folder(root_);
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
    if (!swap_into_place(staged, fs::canonical(target))) {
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
            const platform::File lock = lock_folder(root);
            if (const platform::File claim = open_to_read(*entry); claim.try_lock()) {
                if (fs::is_symlink(entry->path() / destination_name)) {
                    finish_move(*entry);
                }
                fs::remove_all(*entry);
            }
        } catch (const std::exception&) {
            // Another process has just removed it, or this user may not.
            continue;
        }
    }
}

void remove_golden(const fs::path& root, const fs::path& folder) {
    const platform::File lock = lock_folder(root);
    for (const fs::path& file : own_files(folder)) {
        fs::remove(file);
    }
    for (fs::path empty = folder; empty != root && fs::exists(empty) && fs::is_empty(empty);
         empty = empty.parent_path()) {
        fs::remove(empty);
    }
}

} // namespace tapline::harness
