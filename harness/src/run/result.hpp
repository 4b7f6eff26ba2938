#pragma once

#include "conform/verdict.hpp"
#include "golden/failure.hpp"
#include "run/evidence.hpp"
#include "run/suite.hpp"
#include "text/diagnostics.hpp"

#include <span>

namespace tapline::harness {

enum class Status : std::uint8_t {
    passed,
    failed,
    /// The scenario or one of its files is wrong, so nothing was learnt about the audio.
    error,
    /// It needs its own simulator, and another device was asked for.
    skipped,
    /// It failed, as its `known_failure` says that it does.
    expected_failure,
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
    /// Of a golden that was written.
    std::vector<std::string> cautions;
    std::vector<Diagnostic> diagnostics;
    /// For a run that failed after a whole render.
    std::shared_ptr<const Evidence> evidence;
    /// The files that it was made from, as far as they are known.
    std::vector<std::filesystem::path> inputs;
    double seconds = 0;

    /// The errors among the diagnostics, then the failures.
    std::vector<Failure> all_failures() const;
};

std::size_t count(std::span<const Result> results, Status status);

/// 2 if there was an error or all were skipped, else 1 if there was a failure, else 0.
int exit_status(std::span<const Result> results);

} // namespace tapline::harness
