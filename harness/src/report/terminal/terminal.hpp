#pragma once

#include "run/examination.hpp"
#include "run/result.hpp"

namespace tapline::harness {

enum class Colour : std::uint8_t { automatic, always, never };

/// Prints results on standard output and diagnostics on standard error. A terminal also gets colour and
/// a line of progress; a log gets plain lines.
class Terminal {
public:
    /// In a dry run, goldens "would be" written.
    Terminal(Colour colour, std::size_t total, bool dry_run = false);

    void show(const Result& result);
    /// The diagnostics alone.
    void show_diagnostics(const Result& result) const;
    void show(const Finding& finding);
    void summarise(std::span<const Finding> findings) const;
    void show_pruned(const Orphan& orphan) const;
    /// "3 passed, 1 failed": the counts of `always`, then of any other status that occurred.
    void summarise(std::span<const Result> results, std::initializer_list<Status> always) const;

private:
    std::string label(Status status) const;
    void show_progress() const;
    void clear_progress() const;

    bool colour_;
    bool error_colour_;
    bool progress_;
    bool dry_run_;
    std::size_t total_;
    std::size_t shown_ = 0;
};

/// One line of a user's text on standard output, or on standard error.
void print_line(std::string_view text);
void print_error_line(std::string_view text);

} // namespace tapline::harness
