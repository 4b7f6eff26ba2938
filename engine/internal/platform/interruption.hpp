#pragma once

#include <atomic>

namespace tapline {

/// The signal that has asked the program to stop, or 0. Only `tapline` sets it; long waits and renders look.
inline constinit std::atomic<int> interruption = 0; // NOLINT(*-non-const-global-variables): set by a handler.

} // namespace tapline
