#include "report/terminal/wording.hpp"

#include "run/interruptible.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

enum class Ink : std::uint8_t { red = 31, green = 32, yellow = 33 };

constexpr std::size_t most_failures_shown = 20;
constexpr std::size_t most_diagnostics_shown = 100;

std::string inked(std::string_view text, Ink ink, bool colour) {
    return colour ? fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(ink), text) : std::string{text};
}

/// Puts each item of a list in a message, such as a call stack, on a line of its own.
std::string in_lines(std::string_view message, std::size_t indent) {
    constexpr std::string_view separator = " | ";
    std::string text = printable(message);
    for (std::size_t at = text.find(separator); at != std::string::npos;
         at = text.find(separator, at + indent)) {
        text.replace(at, separator.size(), '\n' + std::string(indent, ' '));
    }
    return text;
}

std::string label(Status status, Style style) {
    switch (status) {
    case Status::passed: return inked("PASS ", Ink::green, style.colour);
    case Status::failed: return inked("FAIL ", Ink::red, style.colour);
    case Status::error: return inked("ERROR", Ink::red, style.colour);
    case Status::skipped: return inked("SKIP ", Ink::yellow, style.colour);
    case Status::expected_failure: return inked("KNOWN", Ink::yellow, style.colour);
    case Status::unchanged: return inked("unchanged", Ink::green, style.colour);
    case Status::created:
        return inked(style.dry_run ? "would create" : "created  ", Ink::yellow, style.colour);
    case Status::updated:
        return inked(style.dry_run ? "would update" : "updated  ", Ink::yellow, style.colour);
    }
    return {};
}

std::string line_of(const Margin& margin) {
    const std::string words = std::isinf(margin.margin_db)
                                  ? "finds no difference"
                                  : fmt::format("has {:.1f} dB to spare: it measures {:.1f} dB",
                                                margin.margin_db, margin.measured_db);
    return fmt::format("      margin: tap '{}': `{}: {:g}dB` {}\n", printable(margin.tap), margin.limit,
                       margin.limit_db, words);
}

} // namespace

std::string text_of(std::span<const Diagnostic> diagnostics, Style style) {
    std::string text;
    for (const Diagnostic& diagnostic :
         diagnostics.first(std::min(diagnostics.size(), most_diagnostics_shown))) {
        text +=
            inked(printable(diagnostic.text()), diagnostic.is_error ? Ink::red : Ink::yellow, style.colour) +
            "\n";
    }
    if (diagnostics.size() > most_diagnostics_shown) {
        text += fmt::format("{}: and {} more\n", printable(diagnostics.front().file),
                            diagnostics.size() - most_diagnostics_shown);
    }
    return text;
}

std::string text_of(const Result& result, Style style) {
    std::string text = fmt::format("{} {}\n", label(result.status, style), printable(result.scenario.name));
    const std::span failures{result.failures};
    for (const Failure& failure : failures.first(std::min(failures.size(), most_failures_shown))) {
        text += fmt::format("      {}\n", in_lines(failure.text(), 8));
    }
    if (failures.size() > most_failures_shown) {
        text += fmt::format("      and {} more\n", failures.size() - most_failures_shown);
    }
    if (!result.blame.words.empty()) {
        text += fmt::format("      {}\n", printable(result.blame.words));
    }
    for (const Margin& margin : result.margins) {
        text += style.shows_margins ? line_of(margin) : "";
    }
    for (const Suggestion& suggestion : result.suggestions) {
        text += fmt::format("      suggestion: tap '{}': {}\n", printable(suggestion.tap),
                            printable(suggestion.words));
    }
    for (const std::string& caution : result.cautions) {
        text +=
            fmt::format("      {} {}\n", inked("warning:", Ink::yellow, style.colour), printable(caution));
    }
    for (const std::string& note : result.notes) {
        text += fmt::format("      note: {}\n", printable(note));
    }
    return text;
}

std::string text_of(const Finding& finding, Style style) {
    const Grade grade = finding.verdict.grade;
    const std::string mark = grade == Grade::warning ? inked("WARN ", Ink::yellow, style.colour)
                                                     : label(status_of(finding), style);
    std::string text =
        fmt::format("{} {:<18}  {}\n", mark, finding.check, in_lines(finding.verdict.message, 28));
    if (!finding.scenario.empty()) {
        text +=
            fmt::format("{:26}reproduce it with: tapline run {}\n", "", printable(finding.scenario.string()));
    }
    return text;
}

std::string text_of(const Orphan& orphan, Style style) {
    return fmt::format("{} {}\n",
                       inked(style.dry_run ? "would prune " : "pruned   ", Ink::yellow, style.colour),
                       printable(short_path(orphan.golden)));
}

std::string summary_of(std::span<const Finding> findings, Style style) {
    const auto count = [&](Grade grade) {
        return std::ranges::count(findings, grade,
                                  [](const Finding& finding) { return finding.verdict.grade; });
    };
    const auto known = std::ranges::count_if(findings, &Finding::is_known);
    const auto failed = count(Grade::failed) - known;
    const std::string line =
        fmt::format("{} passed, {} failed, {}, {} skipped{}", count(Grade::passed), failed,
                    counted(count(Grade::warning), "warning"), count(Grade::skipped),
                    known > 0 ? ", " + counted(known, "known failure") : "");
    return inked(line, failed == 0 ? Ink::green : Ink::red, style.colour) + "\n";
}

std::string summary_of(std::span<const Result> results, std::initializer_list<Status> always, Style style) {
    std::vector<std::string> parts;
    for (const Status status : always) {
        parts.push_back(fmt::format("{} {}", count(results, status), to_string(status)));
    }
    if (const std::size_t failed = count(results, Status::failed);
        failed > 0 && std::ranges::count(always, Status::failed) == 0) {
        parts.push_back(fmt::format("{} failed", failed));
    }
    if (const std::size_t skipped = count(results, Status::skipped); skipped > 0) {
        parts.push_back(fmt::format("{} skipped", skipped));
    }
    if (const std::size_t known = count(results, Status::expected_failure); known > 0) {
        parts.push_back(counted(known, "known failure"));
    }
    const auto unfinished = static_cast<std::size_t>(std::ranges::count_if(results, was_interrupted));
    if (const std::size_t errors = count(results, Status::error) - unfinished; errors > 0) {
        parts.push_back(counted(errors, "error"));
    }
    if (unfinished > 0) {
        parts.push_back(fmt::format("{} interrupted", unfinished));
    }
    const std::string line =
        fmt::format("{}{}", fmt::join(parts, ", "), style.dry_run ? " (dry run: nothing was written)" : "");
    return inked(line, results.empty() || exit_status(results) == 0 ? Ink::green : Ink::red, style.colour) +
           "\n";
}

} // namespace tapline::harness
