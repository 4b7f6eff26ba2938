#include "report/files.hpp"
#include "text/diagnostics.hpp"
#include "text/markdown.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// Escapes text for a workflow command. In a property, colons and commas are escaped too.
std::string escaped(std::string_view text, std::string_view special = "%") {
    std::string safe;
    for (const char letter : printable(text)) {
        safe += special.find(letter) == std::string_view::npos ? std::string(1, letter)
                                                               : fmt::format("%{:02X}", letter);
    }
    return safe;
}

/// GitHub shows this many errors, and as many warnings, for one step, and drops the rest.
constexpr std::size_t most_annotations = 10;

struct Annotation {
    /// How many annotations of the same scenario come before this one.
    std::size_t rank = 0;
    std::filesystem::path file;
    Place place;
    std::string title;
    std::string message;
};

std::vector<Annotation> annotations_of(std::span<const Result> results, bool errors) {
    std::vector<Annotation> all;
    for (const Result& result : results) {
        std::size_t rank = 0;
        for (const auto& [file, line, column, is_error, message] : result.diagnostics) {
            if (is_error == errors) {
                all.push_back({rank++, file, {line, column}, result.scenario.name, message});
            }
        }
        for (const Failure& failure : result.failures) {
            if (errors && result.status == Status::failed) {
                all.push_back({rank++,
                               result.scenario.file,
                               {.line = std::max(failure.line, 1)},
                               result.scenario.name,
                               failure.text()});
            }
        }
    }
    return all;
}

/// Each scenario gets one annotation before any gets a second, and the last says how many found no room.
void annotate(std::string_view kind, std::vector<Annotation> all, std::ostream& out) {
    std::ranges::stable_sort(all, {}, &Annotation::rank);
    const std::size_t shown = all.size() > most_annotations ? most_annotations - 1 : all.size();
    const std::filesystem::path workspace = environment("GITHUB_WORKSPACE");
    for (const auto& [rank, file, place, title, message] : std::span{all}.first(shown)) {
        const std::filesystem::path path =
            workspace.empty() ? file : std::filesystem::proximate(file, workspace);
        out << fmt::format("::{} file={},line={},col={},title={}::{}\n", kind, escaped(path.string(), "%:,"),
                           place.line, place.column, escaped(title, "%:,"), escaped(message));
    }
    if (shown < all.size()) {
        out << fmt::format(
            "::{0} title=Tapline::and {1} more {0}s; see this step's log, and the job's summary\n", kind,
            all.size() - shown);
    }
}

/// GitHub drops a summary of over 1 MiB, so a cell holds only the start of a long text.
std::string as_cell(std::string_view text) {
    constexpr std::size_t longest = 400;
    std::size_t end = 0;
    while (end < std::min(text.size(), longest)) {
        end += std::max<std::size_t>(first_character(text.substr(end)).length, 1);
    }
    return as_markdown(text.substr(0, end)) + (end < text.size() ? "..." : "");
}

} // namespace

void write_github_annotations(std::span<const Result> results, std::ostream& out) {
    annotate("error", annotations_of(results, true), out);
    annotate("warning", annotations_of(results, false), out);
}

void write_github_warnings(std::span<const std::string> lines, std::ostream& out) {
    for (const std::string& line : lines) {
        out << fmt::format("::warning title=Tapline::{}\n", escaped(line));
    }
}

void write_github_summary(std::span<const Result> results, std::ostream& out) {
    constexpr std::size_t most_rows = 200;
    const std::size_t wrong = count(results, Status::failed) + count(results, Status::error);
    const std::size_t skipped = count(results, Status::skipped);
    const std::size_t known = count(results, Status::expected_failure);
    out << fmt::format("### Tapline: {} passed, {} failed{}{}\n\n", count(results, Status::passed), wrong,
                       skipped > 0 ? fmt::format(", {} skipped", skipped) : "",
                       known > 0 ? ", " + counted(known, "known failure") : "");
    out << (wrong > 0 ? "| scenario | what is wrong |\n|---|---|\n" : "");
    for (std::size_t rows = 0; const Result& result : results) {
        if ((result.status == Status::failed || result.status == Status::error) && rows++ < most_rows) {
            out << fmt::format("| {} | {} |\n", as_cell(result.scenario.name),
                               as_cell(result.all_failures().front().text()));
        }
    }
    out << (wrong > most_rows ? fmt::format("\nAnd {} more.\n\n", wrong - most_rows) : "\n");
}

} // namespace tapline::harness
