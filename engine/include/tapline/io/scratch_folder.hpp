#pragma once

#include <filesystem>

namespace tapline {

/// A temporary folder that only this user can enter. The destructor removes it with all that it holds.
class ScratchFolder {
public:
    /// [setup] Makes a new, empty folder under `TMPDIR`. Throws `file_unwritable`.
    ScratchFolder();
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder();

    /// Returns the folder's absolute path. Any thread may call it.
    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

} // namespace tapline
