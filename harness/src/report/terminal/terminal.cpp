#include "report/terminal/terminal.hpp"

#include "platform/machine.hpp"
#include "run/interruptible.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <cstdio>

namespace tapline::harness {
namespace {

bool is_interactive(platform::StandardStream stream) {
    return platform::is_terminal(stream) && environment("TERM") != "dumb";
}

bool wants_colour(Colour colour, platform::StandardStream stream) {
    return colour == Colour::always ||
           (colour == Colour::automatic && is_interactive(stream) && environment("NO_COLOR").empty());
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
    : style_{.colour = wants_colour(colour, platform::StandardStream::output), .dry_run = dry_run},
      error_style_{.colour = wants_colour(colour, platform::StandardStream::errors)},
      progress_(total > 0 && is_interactive(platform::StandardStream::output)),
      total_(total) {
    show_progress();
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

void Terminal::show(std::span<const Diagnostic> diagnostics) const {
    put(stderr, text_of(diagnostics, error_style_));
}

void Terminal::show(const Result& result) {
    clear_progress();
    if (!was_interrupted(result)) {
        show(result.diagnostics);
        put(stdout, text_of(result, style_));
        ++shown_;
        show_progress();
    }
}

void Terminal::show(const Finding& finding) {
    clear_progress();
    put(stdout, text_of(finding, style_));
    ++shown_;
    show_progress();
}

void Terminal::show_pruned(const Orphan& orphan) const {
    put(stdout, text_of(orphan, style_));
}

void Terminal::summarise(std::span<const Finding> findings) const {
    put(stdout, summary_of(findings, style_));
}

void Terminal::summarise(std::span<const Result> results, std::initializer_list<Status> always) const {
    put(stdout, summary_of(results, always, style_));
}

} // namespace tapline::harness
