#pragma once

#include <tapline/harness/failure.hpp>

#include <filesystem>
#include <iosfwd>
#include <memory>

namespace tapline::harness {

/// Which scenario a result is about.
struct ScenarioInfo {
    /// For a file, its path without the extension, below the nearest `scenarios` folder or the one searched.
    /// A matrix's case has one more part.
    std::string name;
    /// As the user would write it. For a scenario that was built in C++, it is the name of the source file.
    std::filesystem::path file;
    /// The folder of its golden, as an absolute path. It is empty if none was named.
    std::filesystem::path golden;
    /// Such as "rate=44100". It is empty without a matrix.
    std::string matrix_case;
    std::vector<std::string> tags;
};

enum class Status : std::uint8_t {
    passed,
    failed,
    /// The scenario or one of its files is wrong, or a unit could not be set up, so nothing was learnt about
    /// the audio.
    error,
    /// It cannot run on the device that was asked for, or its update was turned down.
    skipped,
    /// It failed, as its `known_failure` says that it does.
    expected_failure,
    /// These three say what `update` did to the golden.
    unchanged,
    created,
    updated,
};

/// The word that the JSON report has, such as "expected_failure".
std::string_view to_string(Status status);

/// A mistake or a warning at a place in a scenario.
struct Diagnostic {
    std::string file;
    /// Both count from 1.
    int line = 1;
    int column = 1;
    bool is_error = true;
    std::string message;

    /// Spells it as `file:line:column: error: message`.
    std::string text() const;

    friend auto operator<=>(const Diagnostic&, const Diagnostic&) = default;
};

/// Where in the graph the audio goes wrong. All of it is empty if no tap differs from its golden.
struct Blame {
    /// The tap furthest upstream that differs.
    std::string tap;
    /// The suspects: the nodes that feed that tap with no matching tap after them, from upstream down. A
    /// built-in node that has not changed is left out, unless that would leave none.
    std::vector<std::string> nodes;
    std::vector<std::string> matching_taps;
    /// The last event that could have borne on the suspects, or empty.
    std::string event;
    /// All of this as a sentence.
    std::string words;
};

/// How far inside one limit of its tolerance a tap has passed.
struct Margin {
    /// It is empty for a result of `compare`.
    std::string tap;
    /// "max_error", "snr" or "spectral".
    std::string limit;
    double limit_db = 0;
    /// Where there is no difference at all, these two are infinite.
    double measured_db = 0;
    double margin_db = 0;
};

/// The tolerance under which a tap that differs from its golden would pass.
struct Suggestion {
    std::string tap;
    /// As a scenario spells it, such as "{spectral: 40dB}". It is empty if no tolerance would mean anything.
    std::string tolerance;
    /// The faults of `mutate` that would pass too.
    std::vector<std::string> lets_through;
    /// All of this as a sentence, or the reason why there is no tolerance.
    std::string words;
};

/// What the HTML report shows of a failure. Only the library reads it.
struct Evidence;

/// What came of one scenario, or of one comparison.
struct [[nodiscard]] Result {
    ScenarioInfo scenario;
    Status status = Status::passed;
    /// After an update, these say how the old golden differed.
    std::vector<Failure> failures;
    Blame blame;
    std::vector<std::string> notes;
    /// Doubts about a golden that was written, such as that it is silent.
    std::vector<std::string> cautions;
    /// In the order of their places.
    std::vector<Diagnostic> diagnostics;
    /// The files that the render was made from, as far as they are known.
    std::vector<std::filesystem::path> inputs;
    double seconds = 0;
    std::shared_ptr<const Evidence> evidence;
    /// For each tap whose audio passed under a tolerance, one for each limit.
    std::vector<Margin> margins;
    /// Only `suggest_tolerance` makes these.
    std::vector<Suggestion> suggestions;

    /// Whether a test may pass on it. It is false for a failure and an error, and also for a skipped
    /// scenario, of which nothing was checked.
    explicit operator bool() const {
        return status != Status::failed && status != Status::error && status != Status::skipped;
    }

    /// The errors among the diagnostics, as failures of the kind `input`, and then the failures.
    std::vector<Failure> all_failures() const;
};

/// Prints the lines that the command line prints for it, without colour and without the last line break.
std::ostream& operator<<(std::ostream& out, const Result& result);
std::ostream& operator<<(std::ostream& out, Status status);

} // namespace tapline::harness
