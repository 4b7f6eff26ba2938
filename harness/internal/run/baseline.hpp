#pragma once

#include <tapline/harness/finding.hpp>

#include <set>

namespace tapline::harness {

/// The message of a check that was cut short. Such a failure says nothing of the subject.
inline constexpr const char* interrupted_check = "interrupted";

/// The failures in an earlier JSON report of `tapline conform`.
struct Baseline {
    std::string subject;
    std::set<std::string> failed;

    /// Throws `Error`, with the fix, if the file is no such report.
    static Baseline read(const std::filesystem::path& file);

    /// Marks a failure that is in the baseline as known, and says so of one that has been mended.
    void apply_to(Finding& finding) const;
};

} // namespace tapline::harness
