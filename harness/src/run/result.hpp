#pragma once

#include "conform/verdict.hpp"
#include "golden/failure.hpp"
#include "run/suite.hpp"
#include "text/diagnostics.hpp"

#include <span>

namespace tapline {

enum class Status : std::uint8_t {
    passed,
    failed,
    /// The scenario or one of its files is wrong, so nothing was learnt about the audio.
    error,
    /// It needs its own simulator, and another device was asked for.
    skipped,
    /// What `update` does to a golden.
    unchanged,
    created,
    updated,
};

std::string_view to_string(Status status);

/// A warning passes.
Status status_of(Grade grade);

/// What came of one scenario.
struct Result {
    Case scenario;
    Status status = Status::passed;
    /// After an update, how the old golden differed.
    std::vector<Failure> failures;
    std::vector<std::string> notes;
    std::vector<Diagnostic> diagnostics;
    double seconds = 0;

    /// The errors among the diagnostics, then the failures.
    std::vector<Failure> all_failures() const;
};

std::size_t count(std::span<const Result> results, Status status);

/// 2 if there was an error or all were skipped, else 1 if there was a failure, else 0.
int exit_status(std::span<const Result> results);

} // namespace tapline
