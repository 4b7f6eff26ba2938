#pragma once

#include "run/result.hpp"

#include <functional>

namespace tapline::harness {

/// Whether a signal has come since `platform::catch_interruptions`.
bool is_interrupted();
/// If a signal has come, ends the program by that signal, so that a shell's loop stops too. Else it returns.
void end_if_interrupted();

/// The job's result, or the error `interrupted`: what a job makes of being cut short cannot be trusted.
Result unless_interrupted(const Case& scenario, const std::function<Result(const Case&)>& job);
/// Whether `unless_interrupted` has made this result.
bool was_interrupted(const Result& result);

} // namespace tapline::harness
