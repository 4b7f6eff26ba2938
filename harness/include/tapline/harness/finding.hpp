#pragma once

#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace tapline::harness {

/// The outcome of a check. A later grade outweighs an earlier one when several trials are summed up.
enum class Grade : std::uint8_t { skipped, passed, warning, failed };

/// The word that the JSON report has.
constexpr std::string_view to_string(Grade grade) {
    switch (grade) {
    case Grade::skipped: return "skipped";
    case Grade::passed: return "passed";
    case Grade::warning: return "warning";
    default: return "failed";
    }
}

std::ostream& operator<<(std::ostream& out, Grade grade);

/// Why a check that applies to a unit could not be made.
enum class Hindrance : std::uint8_t {
    none,
    /// The unit is silent on the usual input, so no check of its output proves anything.
    silent_subject,
    /// The unit is silent on this check's input.
    silent_trial,
    /// Its output differs from run to run, so no two renders can be compared.
    unrepeatable,
    /// Its heap and its calls cannot be watched, as it is not in a child process or the build has a
    /// sanitizer.
    unwatched,
    /// Its own code never renders, for example because it is bypassed throughout.
    never_run,
    /// Its output does not show the figure that the check measures.
    unmeasurable
};

/// What one check found.
struct Verdict {
    Grade grade = Grade::passed;
    std::string message;
    /// The first frame at fault, if it is known.
    std::optional<std::int64_t> frame;
    /// Numbers for programs to read, such as `declared` and `measured`.
    std::map<std::string, std::optional<double>> figures;
    /// Why a check that applies had to be skipped. It is `none` for a check that does not apply to the unit.
    Hindrance hindrance = Hindrance::none;

    /// One of `figures`. Throws `Error` if there is none of that name, or it could not be measured.
    double figure(const std::string& name) const;

    /// The verdict of a check that had to be skipped.
    static Verdict hindered(Hindrance hindrance, std::string message) {
        return {.grade = Grade::skipped,
                .message = std::move(message),
                .frame = {},
                .figures = {},
                .hindrance = hindrance};
    }
};

/// The result of one check on a subject.
struct Finding {
    /// The id of the check.
    std::string check;
    Verdict verdict;
    /// The scenario file that reproduces a failure, or empty if none was saved.
    std::filesystem::path scenario;
    double seconds = 0;
    /// The check has failed, as it did in the baseline, so it does not fail the run.
    bool is_known = false;

    bool fails_the_run() const { return verdict.grade == Grade::failed && !is_known; }
};

} // namespace tapline::harness
