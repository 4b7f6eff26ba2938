#pragma once

#include <atomic>

namespace tapline {

/// The signal that has asked the program to stop, or 0. Long waits and renders poll it. It stays 0 in a
/// program that has not called `platform::catch_interruptions`.
inline constinit std::atomic<int> interruption = 0; // NOLINT(*-non-const-global-variables): set by a handler.

} // namespace tapline
