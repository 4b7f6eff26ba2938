#pragma once

#include "report/terminal/wording.hpp"

namespace tapline::harness {

enum class Colour : std::uint8_t { automatic, always, never };

/// Prints results on standard output and diagnostics on standard error. A terminal also gets colour and
/// a line of progress; a log gets plain lines.
class Terminal {
public:
    /// The line of progress counts up to `total` results or findings. With 0, there is none.
    explicit Terminal(Colour colour, std::size_t total = 0, bool dry_run = false);

    /// From now on, a result is shown with its margins.
    void show_margins() { style_.shows_margins = true; }

    void show(const Result& result);
    void show(std::span<const Diagnostic> diagnostics) const;
    void show(const Finding& finding);
    void summarise(std::span<const Finding> findings) const;
    void show_pruned(const Orphan& orphan) const;
    /// As `summary_of`.
    void summarise(std::span<const Result> results, std::initializer_list<Status> always) const;

private:
    void show_progress() const;
    void clear_progress() const;

    Style style_;
    Style error_style_;
    bool progress_;
    std::size_t total_;
    std::size_t shown_ = 0;
};

/// Prints a line on standard output, or on standard error, with a user's text in it made safe.
void print_line(std::string_view text);
void print_error_line(std::string_view text);

} // namespace tapline::harness
