#pragma once

#include <filesystem>

namespace tapline {

/// A new, private, temporary folder that is removed with this object. Throws `file_unwritable`.
class ScratchFolder {
public:
    ScratchFolder();
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder();

    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

} // namespace tapline
