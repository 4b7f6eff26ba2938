#pragma once

#include "golden/actual_audio.hpp"
#include "golden/manifest.hpp"
#include "run/suite.hpp"

namespace tapline::harness {

/// What a failing run leaves of one scenario: each tap's audio, its difference from the golden, and what
/// `golden.yaml` would say. Only files with its own endings are ever written or removed.
class Artifacts {
public:
    /// The files lie under the scenario's name or, if another scenario has that name too, under its file's
    /// path.
    Artifacts(const std::filesystem::path& root, const Case& scenario);
    /// The artifacts that an earlier run left. That run may have had a namesake that this one has not.
    static Artifacts left_in(const std::filesystem::path& root, Case scenario);

    const std::filesystem::path& folder() const { return folder_; }
    std::filesystem::path actual(const std::string& tap) const;
    std::filesystem::path difference(const std::string& tap) const;
    /// Where a compact golden is kept as a WAV at its true level.
    std::filesystem::path golden(const std::string& tap) const;
    std::filesystem::path manifest() const { return folder_ / "actual.manifest"; }

    /// Removes the files of an earlier run, so that they are not taken for this one's.
    void clear() const noexcept;
    /// These throw if they cannot write.
    void keep_audio(const std::string& tap, const std::filesystem::path& wav) const;
    void keep_difference(const std::string& tap, const std::filesystem::path& golden) const;
    void keep_manifest(const Manifest& actual) const;
    /// Keeps what a program has printed, unless that is nothing.
    void keep_printed(std::string_view output, std::string_view errors) const;

private:
    void make_folder() const;

    std::filesystem::path root_;
    std::filesystem::path folder_;
    /// The other of the two possible folders, where an earlier run may have left files.
    std::filesystem::path other_folder_;
};

} // namespace tapline::harness
