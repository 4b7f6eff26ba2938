#include "report/terminal/terminal.hpp"

#include "run/interruptible.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace tapline::harness {
namespace {

enum class Ink : std::uint8_t { red = 31, green = 32, yellow = 33 };

constexpr std::size_t most_failures_shown = 20;
constexpr std::size_t most_diagnostics_shown = 100;

bool is_terminal(int descriptor) {
    return ::isatty(descriptor) == 1 && environment("TERM") != "dumb";
}

bool wants_colour(Colour colour, int descriptor) {
    return colour == Colour::always ||
           (colour == Colour::automatic && is_terminal(descriptor) && environment("NO_COLOR").empty());
}

std::string inked(std::string_view text, Ink ink, bool colour) {
    return colour ? fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(ink), text) : std::string{text};
}

/// A reader that has gone away is no reason to fail a suite, so errors are ignored.
void put(std::FILE* stream, std::string_view text) {
    std::ignore = std::fwrite(text.data(), 1, text.size(), stream);
    std::ignore = std::fflush(stream);
}

} // namespace

void print_line(std::string_view text) {
    put(stdout, printable(text) + "\n");
}

void print_error_line(std::string_view text) {
    put(stderr, printable(text) + "\n");
}

Terminal::Terminal(Colour colour, std::size_t total, bool dry_run)
    : colour_(wants_colour(colour, STDOUT_FILENO)),
      error_colour_(wants_colour(colour, STDERR_FILENO)),
      progress_(total > 0 && is_terminal(STDOUT_FILENO)),
      dry_run_(dry_run),
      total_(total) {
    show_progress();
}

std::string Terminal::label(Status status) const {
    switch (status) {
    case Status::passed: return inked("PASS ", Ink::green, colour_);
    case Status::failed: return inked("FAIL ", Ink::red, colour_);
    case Status::error: return inked("ERROR", Ink::red, colour_);
    case Status::skipped: return inked("SKIP ", Ink::yellow, colour_);
    case Status::expected_failure: return inked("KNOWN", Ink::yellow, colour_);
    case Status::unchanged: return inked("unchanged", Ink::green, colour_);
    case Status::created: return inked(dry_run_ ? "would create" : "created  ", Ink::yellow, colour_);
    case Status::updated: return inked(dry_run_ ? "would update" : "updated  ", Ink::yellow, colour_);
    }
    return {};
}

void Terminal::show_progress() const {
    constexpr std::size_t width = 30;
    if (progress_ && shown_ < total_) {
        const std::string bar(shown_ * width / total_, '=');
        put(stdout, fmt::format("[{:<{}}] {}/{}", bar, width, shown_, total_));
    }
}

void Terminal::clear_progress() const {
    if (progress_) {
        put(stdout, "\r\x1b[K");
    }
}

void Terminal::show_diagnostics(const Result& result) const {
    const std::span diagnostics{result.diagnostics};
    for (const Diagnostic& diagnostic :
         diagnostics.first(std::min(diagnostics.size(), most_diagnostics_shown))) {
        put(stderr,
            inked(printable(diagnostic.text()), diagnostic.is_error ? Ink::red : Ink::yellow, error_colour_) +
                "\n");
    }
    if (diagnostics.size() > most_diagnostics_shown) {
        print_error_line(fmt::format("{}: and {} more", diagnostics.front().file,
                                     diagnostics.size() - most_diagnostics_shown));
    }
}

void Terminal::show(const Result& result) {
    clear_progress();
    if (was_interrupted(result)) {
        return;
    }
    show_diagnostics(result);
    std::string text = fmt::format("{} {}\n", label(result.status), printable(result.scenario.name));
    const std::span failures{result.failures};
    for (const Failure& failure : failures.first(std::min(failures.size(), most_failures_shown))) {
        text += fmt::format("      {}\n", printable(failure.text()));
    }
    if (failures.size() > most_failures_shown) {
        text += fmt::format("      and {} more\n", failures.size() - most_failures_shown);
    }
    if (result.evidence && !result.evidence->blame.words.empty()) {
        text += fmt::format("      {}\n", printable(result.evidence->blame.words));
    }
    for (const std::string& caution : result.cautions) {
        text += fmt::format("      {} {}\n", inked("warning:", Ink::yellow, colour_), printable(caution));
    }
    for (const std::string& note : result.notes) {
        text += fmt::format("      note: {}\n", printable(note));
    }
    put(stdout, text);
    ++shown_;
    show_progress();
}

void Terminal::show(const Finding& finding) {
    clear_progress();
    const Grade grade = finding.verdict.grade;
    const std::string mark =
        grade == Grade::warning ? inked("WARN ", Ink::yellow, colour_) : label(status_of(grade));
    put(stdout, fmt::format("{} {:<18}  {}\n", mark, finding.check, printable(finding.verdict.message)));
    if (!finding.scenario.empty()) {
        print_line(fmt::format("{:26}reproduce it with: tapline run {}", "", finding.scenario.string()));
    }
    ++shown_;
    show_progress();
}

void Terminal::summarise(std::span<const Finding> findings) const {
    const auto count = [&](Grade grade) {
        return std::ranges::count(findings, grade,
                                  [](const Finding& finding) { return finding.verdict.grade; });
    };
    const std::string line =
        fmt::format("{} passed, {} failed, {}, {} skipped", count(Grade::passed), count(Grade::failed),
                    counted(count(Grade::warning), "warning"), count(Grade::skipped));
    put(stdout, inked(line, count(Grade::failed) == 0 ? Ink::green : Ink::red, colour_) + "\n");
}

void Terminal::show_pruned(const Orphan& orphan) const {
    put(stdout, fmt::format("{} {}\n", inked(dry_run_ ? "would prune " : "pruned   ", Ink::yellow, colour_),
                            printable(short_path(orphan.golden))));
}

void Terminal::summarise(std::span<const Result> results, std::initializer_list<Status> always) const {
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
        fmt::format("{}{}", fmt::join(parts, ", "), dry_run_ ? " (dry run: nothing was written)" : "");
    put(stdout,
        inked(line, results.empty() || exit_status(results) == 0 ? Ink::green : Ink::red, colour_) + "\n");
}

} // namespace tapline::harness
