#pragma once

#include "bench/measurement.hpp"
#include "history/review.hpp"

#include <ostream>

namespace tapline::harness {

/// What `tapline bench` prints of a measurement, which must have repetitions.
std::vector<std::string> lines_on(const Measurement& measurement);

/// What `history check` prints.
std::vector<std::string> lines_on(const std::vector<Review>& reviews);

/// The lines among those that say what could not be judged, and why.
std::vector<std::string> lines_on_unjudged(const std::vector<Review>& reviews);

/// How the Markdown starts, so that a script can find its earlier comment.
inline constexpr std::string_view markdown_mark = "<!-- tapline history -->";

/// In `commit_url`, which may be empty, `{commit}` stands for a commit's id.
void write_markdown_report(const std::vector<Review>& reviews, const std::string& commit_url,
                           std::ostream& out);
void write_json_report(const std::vector<Review>& reviews, std::ostream& out);
void write_dashboard(const std::vector<Review>& reviews, const std::string& commit_url,
                     const std::filesystem::path& folder);

} // namespace tapline::harness
