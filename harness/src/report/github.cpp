#include "report/files.hpp"
#include "text/markdown.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

/// For a workflow command. A property also ends at a colon or a comma.
std::string escaped(std::string_view text, std::string_view special = "%") {
    std::string safe;
    for (const char letter : printable(text)) {
        safe += special.find(letter) == std::string_view::npos ? std::string(1, letter)
                                                               : fmt::format("%{:02X}", letter);
    }
    return safe;
}

void annotate(bool is_error, const std::filesystem::path& file, Place place, const std::string& title,
              const std::string& message, std::ostream& out) {
    const std::filesystem::path workspace = environment("GITHUB_WORKSPACE");
    const std::filesystem::path shown =
        workspace.empty() ? file : std::filesystem::proximate(file, workspace);
    out << fmt::format("::{} file={},line={},col={},title={}::{}\n", is_error ? "error" : "warning",
                       escaped(shown.string(), "%:,"), place.line, place.column, escaped(title, "%:,"),
                       escaped(message));
}

} // namespace

void write_github_annotations(std::span<const Result> results, std::ostream& out) {
    for (const Result& result : results) {
        for (const auto& [file, place, is_error, message] : result.diagnostics) {
            annotate(is_error, file, place, result.scenario.name, message, out);
        }
        for (const Failure& failure : std::span{result.failures}.first(
                 result.status == Status::failed ? std::min<std::size_t>(result.failures.size(), 10) : 0)) {
            annotate(true, result.scenario.file, {.line = std::max(failure.line, 1)}, result.scenario.name,
                     failure.text(), out);
        }
    }
}

void write_github_summary(std::span<const Result> results, std::ostream& out) {
    constexpr std::size_t most_rows = 200;
    const std::size_t wrong = count(results, Status::failed) + count(results, Status::error);
    out << fmt::format("### Tapline: {} passed, {} failed\n\n", count(results, Status::passed), wrong);
    out << (wrong > 0 ? "| scenario | what is wrong |\n|---|---|\n" : "");
    for (std::size_t rows = 0; const Result& result : results) {
        if ((result.status == Status::failed || result.status == Status::error) && rows++ < most_rows) {
            out << fmt::format("| {} | {} |\n", as_markdown(result.scenario.name),
                               as_markdown(result.all_failures().front().text()));
        }
    }
    out << (wrong > most_rows ? fmt::format("\nAnd {} more.\n\n", wrong - most_rows) : "\n");
}

} // namespace tapline
