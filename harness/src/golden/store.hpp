#pragma once

#include "platform/file.hpp"

#include <filesystem>

namespace tapline::harness {

/// A new golden that is written in a hidden folder. The old one stays untouched until `commit`, and for good
/// if that never comes. The constructor and `commit` throw `std::system_error`.
class StagedGolden {
public:
    /// `root` is the folder of goldens that the new one will lie under.
    explicit StagedGolden(std::filesystem::path root);
    StagedGolden(const StagedGolden&) = delete;
    StagedGolden& operator=(const StagedGolden&) = delete;
    ~StagedGolden();

    /// Returns the folder in which to write the golden's files.
    std::filesystem::path folder() const;

    /// Replaces `target` with the new golden in one step. Other files in `target`, such as the goldens of
    /// scenarios one folder down, are kept.
    void commit(const std::filesystem::path& target);

private:
    std::filesystem::path root_;
    std::filesystem::path stage_;
    /// A lock on the stage, which tells `clear_leftovers` in other processes that it is still in use.
    platform::File claim_;
};

/// Removes the stages that killed updates have left under `root`, after finishing any that had begun to
/// replace a golden. It passes over what it cannot remove.
void clear_leftovers(const std::filesystem::path& root) noexcept;

/// Removes a golden's own files, and then the folders below `root` that this leaves empty.
void remove_golden(const std::filesystem::path& root, const std::filesystem::path& folder);

} // namespace tapline::harness
