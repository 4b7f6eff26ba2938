#pragma once

#include <tapline/harness/finding.hpp>
#include <tapline/harness/options.hpp>
#include <tapline/harness/signal.hpp>
#include <tapline/harness/subject.hpp>

namespace tapline::harness {

struct ConformOptions {
    /// The ids of the checks to make, beside `load`. Unless set, all are made.
    std::vector<std::string> checks;
    /// The folder in which each failure is saved as a scenario. Unless set, none is saved. One that names a
    /// type of this program runs through `Scenario::load` and `use`, and not from the command line.
    std::filesystem::path failures;
    /// How many threads share the checks. With more than one, units of the subject run side by side.
    std::size_t jobs = 1;
    /// How long one call into a plugin or a module may take, and how much processor time a program may use
    /// while its virtual time stands still.
    std::chrono::milliseconds timeout = std::chrono::seconds{10};
    /// As in `Options`.
    std::filesystem::path host_program = TAPLINE_HOST_PROGRAM;
    /// For showing progress. The first hears how many checks there are, once the subject has been loaded. The
    /// second hears of each finding in order, one at a time, on any of the threads. Neither may throw.
    std::function<void(std::size_t)> on_start;
    std::function<void(const Finding&)> on_finding;
    /// The ids of checks to leave out, which are reported as skipped. The others need `load`, so it is still
    /// reported if it fails.
    std::vector<std::string> skip;
    /// A JSON report of an earlier `tapline conform`. A check that failed there does not fail this run.
    std::filesystem::path baseline;
    /// Hears, before the checks, of each value in a plugin's `params` that the plugin shows as another.
    std::function<void(const std::string&)> on_warning;
    /// For a program: the virtual time after which one that still plays or records counts as endless.
    std::chrono::milliseconds duration = std::chrono::seconds{120};
};

/// What came of the conformance checks on one subject.
struct [[nodiscard]] Conformance {
    /// In the order of the checks. If none has failed, and yet they do not show the subject to be sound, a
    /// last one named `coverage` fails.
    std::vector<Finding> findings;

    /// Whether no check has failed. A warning passes, and so does a failure that the baseline has too.
    explicit operator bool() const;
    /// The verdict of one check. Throws `Error`, with the nearest id, if that check was not asked for.
    Verdict verdict(const std::string& check) const;
};

/// As `tapline conform`: looks for the common faults of plugins and units. A subject that refuses to load, or
/// crashes, fails a check. Throws `Error` for an unknown check, type or setting, for a baseline that is no
/// report, and for a plugin that is not there. For a unit that is part of this program, the checks that need
/// a child process are skipped, and an exception from its `on_` functions that is no `Error` reaches the
/// caller.
Conformance conform(const Subject& subject, const ConformOptions& options = {});

/// As `tapline conform program`: runs a whole program in the working folder, on the simulated device, with
/// and without faults. Its checks are made one at a time, since runs of one program may share files. Throws
/// `Error` for an unknown check, for a baseline that is no report, and if the program cannot be started.
Conformance conform_program(const std::vector<std::string>& argv, const ConformOptions& options = {});

/// Makes a new unit of the subject, plays the input into it in blocks of that size, and returns its first
/// output for as long as the input lasts, or all of it if the unit changes the duration. Throws `Error` if
/// the unit cannot be made, or fails.
Signal process(const Subject& subject, const Signal& input, FrameCount block_size = 512,
               const std::filesystem::path& host_program = TAPLINE_HOST_PROGRAM);

/// Prints the lines that the command line prints, without colour and without the last line break.
std::ostream& operator<<(std::ostream& out, const Conformance& conformance);
std::ostream& operator<<(std::ostream& out, const Finding& finding);

} // namespace tapline::harness
