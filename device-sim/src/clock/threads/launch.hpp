#pragma once

#include "platform/process.hpp"

#include <chrono>

namespace tapline::programs {

/// Starts a program in a session of its own, traced by the calling thread, and returns its process id. Its
/// first stop is that of its `exec`. The system kills it and all that it starts if the calling thread ends.
/// `launch.output` and `launch.errors` must be set. Throws `load_failed`.
int launch_traced(const platform::Launch& launch);

/// Starts a traced child that does nothing but stop for a signal at this interval. Waiting for children has
/// no time-out, and this gives it one without a signal handler in a process that may be a user's.
int launch_ticker(std::chrono::microseconds interval);

} // namespace tapline::programs
