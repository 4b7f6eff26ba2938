#pragma once

namespace tapline::harness {

/// Whether `tapline-host` and `tapline-bench` can intercept calls into the C library. In a build with a
/// sanitizer they cannot, because the sanitizer intercepts the same functions.
#ifdef TAPLINE_SANITIZED
inline constexpr bool can_watch_calls = false;
#else
inline constexpr bool can_watch_calls = true;
#endif

} // namespace tapline::harness
