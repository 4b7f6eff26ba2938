#pragma once

#include "run/result.hpp"

namespace tapline::harness {

struct Style {
    bool colour = false;
    /// In a dry run, goldens "would be" written.
    bool dry_run = false;
    bool shows_margins = false;
};

// Each function gives whole lines, with the user's text made safe for a terminal. The command line prints
// them, and so do the public types.

std::string text_of(std::span<const Diagnostic> diagnostics, Style style);
/// All of the result but its diagnostics, which go to another stream.
std::string text_of(const Result& result, Style style);
std::string text_of(const Finding& finding, Style style);
/// Says that the golden was pruned.
std::string text_of(const Orphan& orphan, Style style);

std::string summary_of(std::span<const Finding> findings, Style style);
/// Such as "3 passed, 1 failed": the counts of `always`, then of any other status that occurred.
std::string summary_of(std::span<const Result> results, std::initializer_list<Status> always, Style style);

} // namespace tapline::harness
