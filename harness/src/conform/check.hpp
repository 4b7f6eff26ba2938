#pragma once

#include "conform/check_context.hpp"
#include "conform/trials.hpp"

#include <tapline/harness/finding.hpp>

namespace tapline::harness {

/// One check of `tapline conform`. Each is defined in a file of its own, and listed in `checks.hpp`.
struct ConformanceCheck {
    const char* id;
    /// When the check fails, as one or more sentences without the last full stop.
    const char* help;
    /// The scenarios in which `tapline conform` makes the check. An `expect` entry uses its own scenario.
    std::vector<Trial> (*trials)(const SubjectOutline&) = usual_trials;
    /// Why the check is skipped if `trials` gives none.
    const char* without_trials = "";
    /// Renders one scenario as often as it needs to. An `Error` that it throws fails the check.
    Verdict (*judge)(const CheckContext&);
    /// It needs `tapline-host` to intercept the C library, which a build with a sanitizer cannot do.
    bool intercepts_c_library = false;
    /// The other checks are skipped if this one fails, and passing it alone shows nothing about the output.
    bool is_prerequisite = false;
};

/// Returns the verdict of `trial`, or a failure with the `Error` that it throws.
Verdict failing_on_error(const std::function<Verdict()>& trial);

/// Makes the check on the context's node. A crash or an error in a render fails the check.
Verdict judge(const ConformanceCheck& check, const CheckContext& context);

} // namespace tapline::harness
