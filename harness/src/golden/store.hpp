#pragma once

#include "platform/file_descriptor.hpp"

#include <filesystem>

namespace tapline::harness {

/// A golden being written out of sight. Until `commit`, and if that never comes, the old one is untouched.
/// Throws `std::system_error`.
class StagedGolden {
public:
    /// `root` is the folder of goldens that the new one will lie under.
    explicit StagedGolden(std::filesystem::path root);
    StagedGolden(const StagedGolden&) = delete;
    StagedGolden& operator=(const StagedGolden&) = delete;
    ~StagedGolden();

    std::filesystem::path folder() const;

    /// Puts it in the place of `target` in one step. What else lives there, such as the goldens of
    /// scenarios one folder down, is carried over.
    void commit(const std::filesystem::path& target);

private:
    std::filesystem::path root_;
    std::filesystem::path stage_;
    /// Its lock tells other processes that the stage is no leftover.
    FileDescriptor claim_;
};

/// Removes what killed updates have left under `root`, as far as it may, after finishing any that had begun
/// to replace a golden.
void clear_leftovers(const std::filesystem::path& root) noexcept;

/// Removes a golden's own files, and then the folders below `root` that this leaves empty.
void remove_golden(const std::filesystem::path& root, const std::filesystem::path& folder);

} // namespace tapline::harness
