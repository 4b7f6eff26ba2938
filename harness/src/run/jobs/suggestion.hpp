#pragma once

#include "golden/actual_audio.hpp"
#include "golden/manifest.hpp"

#include <tapline/harness/result.hpp>

namespace tapline::harness {

/// A suggestion for each tap of a finished render whose audio is not its golden's. `result` has the render's
/// failures.
std::vector<Suggestion> suggest_tolerances(const Result& result, const Manifest& golden, const Trace& trace,
                                           ActualAudio& audio);

} // namespace tapline::harness
